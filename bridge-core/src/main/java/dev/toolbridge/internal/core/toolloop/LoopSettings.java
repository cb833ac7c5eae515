package dev.toolbridge.internal.core.toolloop;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.core.chat.Models;
import dev.toolbridge.internal.core.chat.Routing;
import dev.toolbridge.internal.core.chat.request.BridgeOptions;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.Comparator;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The config of the tool loop.
 *
 * @param maxRounds how many replies may call tools
 * @param maxRepeats in how many rounds the same calls may get the same results
 * @param maxCost in dollars for each request; null for no cap
 * @param retries for each model and round
 * @param maxRetryDelay a provider that asks for a longer wait is not waited for
 * @param toolSearch null to search only where a model cannot take the whole list
 * @param onlyWithClientTools whether a request that brings no tools gets none of the bridge's
 * @param serverInstructions whether what the sources say about their tools is added to the system prompt
 * @param hiddenTtl how long what a client was not shown is kept
 */
public record LoopSettings(
        Models models,
        Routing routing,
        int maxRounds,
        int maxRepeats,
        @Nullable BigDecimal maxCost,
        int retries,
        Duration maxRetryDelay,
        @Nullable Boolean toolSearch,
        boolean onlyWithClientTools,
        boolean serverInstructions,
        Duration hiddenTtl) {
    /** A request can tighten the limits, never loosen them. */
    LoopSettings tightenedBy(BridgeOptions asked) {
        BigDecimal cap = Stream.of(maxCost, asked.maxCost())
                .filter(Objects::nonNull)
                .min(Comparator.naturalOrder())
                .orElse(null);
        return new LoopSettings(
                models,
                routing,
                Math.min(maxRounds, requireNonNullElse(asked.maxRounds(), maxRounds)),
                maxRepeats,
                cap,
                retries,
                maxRetryDelay,
                toolSearch,
                onlyWithClientTools,
                serverInstructions,
                hiddenTtl);
    }
}
