package dev.toolbridge.internal.core.chat.request;

import dev.toolbridge.internal.core.chat.Tier;
import java.math.BigDecimal;
import org.jspecify.annotations.Nullable;

/**
 * What a request asks of the bridge itself. Null leaves a thing to the config.
 *
 * @param maxCost in dollars
 */
public record BridgeOptions(
        @Nullable BigDecimal maxCost,
        @Nullable Integer maxRounds,
        @Nullable Tier tier,
        @Nullable Boolean toolSearch) {
    public static final BridgeOptions NONE = new BridgeOptions(null, null, null, null);
}
