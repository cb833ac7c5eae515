package dev.toolbridge.internal.core.observe;

import java.util.Arrays;

/** A histogram of durations, with fixed buckets from a quick local tool to a slow model. */
public final class LatencyHistogram {
    private static final double NANOS_PER_SECOND = 1e9;
    private static final double[] BOUND_SECONDS = {
        0.00025,
        0.001,
        0.0025,
        0.005,
        0.01,
        0.025,
        0.05,
        0.1,
        0.25,
        0.5,
        1,
        2.5,
        5,
        10,
        30,
        60,
        120,
        Double.POSITIVE_INFINITY
    };

    private final long[] counts = new long[BOUND_SECONDS.length];
    private double sumSeconds;
    private double minSeconds = Double.POSITIVE_INFINITY;
    private double maxSeconds;

    /** Each bucket's upper bound in seconds, which belongs to it. */
    public static double[] bounds() {
        return BOUND_SECONDS.clone();
    }

    void add(long nanos) {
        double seconds = nanos / NANOS_PER_SECOND;
        int bucket = 0;
        while (seconds > BOUND_SECONDS[bucket]) {
            bucket++;
        }
        counts[bucket]++;
        sumSeconds += seconds;
        minSeconds = Math.min(minSeconds, seconds);
        maxSeconds = Math.max(maxSeconds, seconds);
    }

    void addAll(LatencyHistogram other) {
        for (int i = 0; i < counts.length; i++) {
            counts[i] += other.counts[i];
        }
        sumSeconds += other.sumSeconds;
        minSeconds = Math.min(minSeconds, other.minSeconds);
        maxSeconds = Math.max(maxSeconds, other.maxSeconds);
    }

    /** For each bucket alone, not cumulative. */
    public long[] counts() {
        return counts.clone();
    }

    public long count() {
        return Arrays.stream(counts).sum();
    }

    public double sumSeconds() {
        return sumSeconds;
    }

    /** An estimate in seconds, taking each bucket as evenly filled; 0 if nothing was counted. */
    public double quantile(double share) {
        double rank = share * count();
        for (int i = 0; i < counts.length; i++) {
            if (counts[i] > 0 && rank <= counts[i]) {
                double from = Math.max(minSeconds, i == 0 ? 0 : BOUND_SECONDS[i - 1]);
                double to = Math.min(maxSeconds, BOUND_SECONDS[i]);
                return from + (to - from) * rank / counts[i];
            }
            rank -= counts[i];
        }
        return maxSeconds;
    }
}
