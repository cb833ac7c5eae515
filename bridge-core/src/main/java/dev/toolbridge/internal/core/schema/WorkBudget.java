package dev.toolbridge.internal.core.schema;

import java.math.BigDecimal;
import java.time.Duration;
import java.util.Iterator;
import tools.jackson.databind.JsonNode;

/** The work that may be spent on one value, in units of about one character read by a pattern. For one thread. */
public final class WorkBudget {
    private static final long QUICK_UNITS = 200_000;
    private static final long FULL_UNITS = 30_000_000;
    /** A large value may cost this many times what reading it once costs. */
    private static final long PASSES_OVER_A_VALUE = 20;

    private static final long UNITS_PER_NODE = 100;
    private static final long UNITS_BETWEEN_CLOCK_READS = 10_000;
    private static final Duration MAX_TIME = Duration.ofSeconds(5);

    /** The budget ran out. The message says on what. */
    public static final class ExhaustedException extends RuntimeException {
        private static final long serialVersionUID = 1L;

        ExhaustedException(String message) {
            super(message, null, false, false);
        }
    }

    private final long deadline = System.nanoTime() + MAX_TIME.toNanos();
    private long left;
    private long nextClockRead;

    private WorkBudget(long units) {
        this.left = units;
        this.nextClockRead = units - UNITS_BETWEEN_CLOCK_READS;
    }

    /** About a millisecond's work. It starts out exhausted if {@code value} is large. */
    static WorkBudget quick(JsonNode value) {
        return new WorkBudget(weigh(value, QUICK_UNITS) > QUICK_UNITS ? -1 : QUICK_UNITS);
    }

    /** The hard limit for {@code value}. */
    public static WorkBudget full(JsonNode value) {
        return new WorkBudget(FULL_UNITS + PASSES_OVER_A_VALUE * weigh(value, Long.MAX_VALUE));
    }

    /** Returns false once the budget is exhausted. */
    boolean spend(long units) {
        left -= units;
        if (left < nextClockRead) {
            nextClockRead = left - UNITS_BETWEEN_CLOCK_READS;
            if (System.nanoTime() - deadline > 0) {
                left = -1;
            }
        }
        return left >= 0;
    }

    /** The cost of reading {@code value} once; the count stops soon after it passes {@code enough}. */
    static long weigh(JsonNode value, long enough) {
        long weight = UNITS_PER_NODE;
        if (value.isString()) {
            weight += value.stringValue().length();
        } else if (value.isBigInteger() || value.isBigDecimal()) {
            // Arithmetic is quadratic in the number of digits, written or implied by an exponent.
            BigDecimal number = value.decimalValue();
            long digits = number.unscaledValue().bitLength() / 3 + Math.abs((long) number.scale());
            weight += digits * digits / 100;
        } else if (value.isContainer()) {
            for (Iterator<JsonNode> children = value.iterator(); children.hasNext() && weight <= enough; ) {
                weight += weigh(children.next(), enough - weight);
            }
        }
        return weight;
    }
}
