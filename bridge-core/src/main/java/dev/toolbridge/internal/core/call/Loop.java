package dev.toolbridge.internal.core.call;

import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;

/**
 * The one thread that owns the bridge's mutable state, its clock, and the way off it for slow work.
 *
 * <p>A call costs microseconds of CPU, less than handing it between threads would, so a single loop is both the
 * simplest and the fastest shape for a sidecar. Nothing may block it.
 */
public interface Loop extends Executor {
    /** Monotonic time, for measuring spans as with {@link System#nanoTime}. Callable from any thread. */
    long nanoTime();

    /** Wall time, for what is shown, stored or compared with another machine's. Callable from any thread. */
    Instant now();

    /** Whether the calling thread is the loop's. */
    boolean inLoop();

    /** Guards state that the loop owns. */
    default void assertInLoop() {
        if (!inLoop()) {
            throw new IllegalStateException(
                    "Must run on the loop, but ran on " + Thread.currentThread().getName());
        }
    }

    /** Runs {@code task} on the loop after {@code delay}. */
    Timer schedule(Duration delay, Runnable task);

    /** Runs CPU-heavy or briefly blocking work on another thread, and completes the future back on the loop. */
    <T> CompletableFuture<T> offload(Callable<T> work);

    /** A scheduled task. Cancelling one that has run does nothing. */
    interface Timer {
        Timer NONE = () -> {};

        void cancel();
    }
}
