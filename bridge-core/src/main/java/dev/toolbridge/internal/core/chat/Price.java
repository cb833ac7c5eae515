package dev.toolbridge.internal.core.chat;

import java.math.BigDecimal;

/**
 * Dollars per million tokens.
 *
 * @param longCacheWrite for what is written to the prompt cache for an hour
 */
public record Price(
        BigDecimal input, BigDecimal cachedInput, BigDecimal cacheWrite, BigDecimal longCacheWrite, BigDecimal output) {
    /** In dollars. */
    public BigDecimal of(Usage usage) {
        return input.multiply(BigDecimal.valueOf(usage.input() - usage.cachedInput() - usage.cacheWrite()))
                .add(cachedInput.multiply(BigDecimal.valueOf(usage.cachedInput())))
                .add(cacheWrite.multiply(BigDecimal.valueOf(usage.cacheWrite() - usage.longCacheWrite())))
                .add(longCacheWrite.multiply(BigDecimal.valueOf(usage.longCacheWrite())))
                .add(output.multiply(BigDecimal.valueOf(usage.output())))
                .movePointLeft(6);
    }
}
