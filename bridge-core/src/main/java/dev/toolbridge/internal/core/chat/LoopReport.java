package dev.toolbridge.internal.core.chat;

import java.math.BigDecimal;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What the bridge says of its own work on a request.
 *
 * @param model the one that was asked last
 * @param calls those that the bridge answered itself
 * @param cost in dollars; null if a model without a price answered
 * @param tier null if the request named its model
 * @param stop why the bridge ended the loop; null if the model did
 */
public record LoopReport(
        String model,
        int rounds,
        int calls,
        @Nullable BigDecimal cost,
        @Nullable Tier tier,
        @Nullable Stop stop,
        boolean usageEstimated,
        boolean toolSearch,
        List<String> notes) {
    public enum Stop {
        MAX_ROUNDS,
        MAX_REPEATS,
        MAX_COST
    }
}
