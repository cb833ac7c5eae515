package dev.toolbridge.internal.core.observe;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class LatencyHistogramTest {
    @Test
    void aDurationOnABoundBelongsToItsBucket() {
        LatencyHistogram latencies = new LatencyHistogram();
        latencies.add(1_000_000);
        latencies.add(1_000_001);
        latencies.add(Long.MAX_VALUE);

        assertThat(LatencyHistogram.bounds()[1]).isEqualTo(0.001);
        assertThat(latencies.counts()).startsWith(0, 1, 1, 0).endsWith(0, 1);
    }

    @Test
    void quantilesStayWithinWhatWasSeen() {
        LatencyHistogram latencies = new LatencyHistogram();
        assertThat(latencies.quantile(0.5)).isZero();
        latencies.add(30_000_000);
        assertThat(latencies.quantile(0.95)).isEqualTo(0.03);
        for (long millis = 1; millis <= 1000; millis++) {
            latencies.add(millis * 1_000_000);
        }
        assertThat(latencies.quantile(0.5)).isBetween(0.49, 0.51);
        assertThat(latencies.quantile(0.95)).isBetween(0.94, 0.96);
    }
}
