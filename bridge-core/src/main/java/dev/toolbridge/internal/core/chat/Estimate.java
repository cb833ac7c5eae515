package dev.toolbridge.internal.core.chat;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A guess at a request's first round.
 *
 * @param verdict what routing made of the request; null if that named its model
 */
public record Estimate(
        Model model, Usage usage, Routing.@Nullable Decision verdict, boolean toolSearch, List<String> notes) {}
