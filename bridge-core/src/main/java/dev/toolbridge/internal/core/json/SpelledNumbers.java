package dev.toolbridge.internal.core.json;

import java.math.BigDecimal;
import tools.jackson.core.io.NumberInput;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.BigIntegerNode;
import tools.jackson.databind.node.DecimalNode;

/** Number nodes that remember their spelling, so that {@code 1e2}, {@code 1.50} and {@code -0} cross as written. */
final class SpelledNumbers {
    /**
     * Arithmetic on {@code 1e999999999} would take minutes and gigabytes. Past this exponent a number compares as if
     * it had this one; it is still written as it came.
     */
    private static final int MAX_EXPONENT = 10_000;

    private SpelledNumbers() {}

    static JsonNode integer(String spelling) {
        return new Integral(spelling);
    }

    static JsonNode decimal(String spelling) {
        return new Decimal(spelling);
    }

    private static BigDecimal boundedValue(String spelling) {
        int marker = Math.max(spelling.indexOf('e'), spelling.indexOf('E'));
        if (marker < 0) {
            return NumberInput.parseBigDecimal(spelling, true);
        }
        double exponent = Double.parseDouble(spelling.substring(marker + 1));
        return NumberInput.parseBigDecimal(spelling.substring(0, marker), true)
                .scaleByPowerOfTen((int) Math.max(-MAX_EXPONENT, Math.min(MAX_EXPONENT, exponent)));
    }

    private static final class Integral extends BigIntegerNode {
        private static final long serialVersionUID = 1L;
        private final String spelling;

        Integral(String spelling) {
            super(NumberInput.parseBigInteger(spelling, true));
            this.spelling = spelling;
        }

        @Override
        public String _asString() {
            return spelling;
        }
    }

    private static final class Decimal extends DecimalNode {
        private static final long serialVersionUID = 1L;
        private final String spelling;

        Decimal(String spelling) {
            super(boundedValue(spelling));
            this.spelling = spelling;
        }

        @Override
        public String _asString() {
            return spelling;
        }
    }
}
