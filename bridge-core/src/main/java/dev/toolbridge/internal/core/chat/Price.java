package dev.toolbridge.internal.core.chat;

import java.math.BigDecimal;

/** Dollars per million tokens. */
public record Price(BigDecimal input, BigDecimal cachedInput, BigDecimal output) {

    /** In dollars. */
    public BigDecimal of(Usage usage) {
        return input.multiply(BigDecimal.valueOf(usage.input() - usage.cachedInput()))
                .add(cachedInput.multiply(BigDecimal.valueOf(usage.cachedInput())))
                .add(output.multiply(BigDecimal.valueOf(usage.output())))
                .movePointLeft(6);
    }
}
