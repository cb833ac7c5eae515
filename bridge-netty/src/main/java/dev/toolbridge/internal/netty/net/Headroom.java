package dev.toolbridge.internal.netty.net;

import java.time.Duration;

/**
 * Says whether the heap has room for something large.
 *
 * <p>Each message is bounded, but not how many large ones are alive at once, in calls, results and conversations. So
 * the heap itself is asked, at the few places where large data comes in. Safe to call from any thread.
 */
final class Headroom {
    static final String SHORTAGE = "more than the bridge has memory for at the moment (raise -Xmx)";

    private static final Runtime HEAP = Runtime.getRuntime();
    /** The rest is for what accepted messages go on to need, and for small ones, which are never refused. */
    private static final long CEILING = HEAP.maxMemory() / 100 * 65;
    /** A collection is not repeated until this much more is in use, or a pause has passed. */
    private static final long WORTHWHILE = HEAP.maxMemory() / 20;

    private static final long PAUSE_NANOS = Duration.ofMillis(500).toNanos();

    private static long promised;
    private static long collectedAt = System.nanoTime();
    private static long usedAfterCollection;

    private Headroom() {}

    static synchronized boolean allows(long bytes) {
        long wanted = promised + bytes;
        long used = used();
        if (used + wanted > CEILING
                && wanted < CEILING
                && (used - usedAfterCollection > WORTHWHILE || System.nanoTime() - collectedAt > PAUSE_NANOS)) {
            // Only a collection tells what is garbage, and this close to the ceiling one is due anyway.
            System.gc();
            collectedAt = System.nanoTime();
            usedAfterCollection = used();
            used = usedAfterCollection;
        }
        return used + wanted <= CEILING;
    }

    /** Sets room aside until {@link #release}, so that two threads do not count on the same. */
    static synchronized boolean reserve(long bytes) {
        boolean allowed = allows(bytes);
        promised += allowed ? bytes : 0;
        return allowed;
    }

    static synchronized void release(long bytes) {
        promised -= bytes;
    }

    private static long used() {
        return HEAP.totalMemory() - HEAP.freeMemory();
    }
}
