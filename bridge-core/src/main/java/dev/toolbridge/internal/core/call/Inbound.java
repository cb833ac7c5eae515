package dev.toolbridge.internal.core.call;

import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * What a call came in with.
 *
 * @param id the caller's own id for it; empty if it has none
 * @param headers those of the HTTP request that carried it, by name in any case
 */
public record Inbound(String id, Function<String, @Nullable String> headers) {
    public static final Inbound NONE = new Inbound("", name -> null);

    public Inbound withId(String newId) {
        return new Inbound(newId, headers);
    }
}
