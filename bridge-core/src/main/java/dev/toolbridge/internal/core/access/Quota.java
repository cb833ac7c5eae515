package dev.toolbridge.internal.core.access;

import java.math.BigDecimal;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * How much a principal may use. A limit of 0 is no limit.
 *
 * @param budgetUsd null for no budget
 * @param budgetPeriod after how long, from its first use, the budget is whole again; null for never
 */
public record Quota(
        int requestsPerMinute,
        int tokensPerMinute,
        int maxConcurrent,
        @Nullable BigDecimal budgetUsd,
        @Nullable Duration budgetPeriod) {
    public static final Quota UNLIMITED = new Quota(0, 0, 0, null, null);
}
