package dev.toolbridge.internal.core.call;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.core.memory.Reservation;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Supplier;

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

    /**
     * Runs the bridge's own CPU-heavy or briefly blocking work on another thread, and completes the future back on the
     * loop. Work that a caller asks for goes through {@link #offload(Reservation, Supplier)}.
     */
    <T> CompletableFuture<T> offload(Callable<T> work);

    /** The queue in which callers' work waits for a worker. */
    FairQueue workers();

    /** The queue for work that takes many times its result's size in heap, such as lowering a catalog. It runs one at a time. */
    FairQueue heavyWork();

    /** Offloads a caller's work when its turn comes. What the work parses stays reserved in {@code memory}. */
    default <T> CompletableFuture<T> offload(Reservation memory, Supplier<T> work) {
        memory.retain();
        return workers()
                .submit(memory.owner(), () -> offload(() -> memory.meter(work)))
                .whenComplete((value, failure) -> memory.close());
    }

    /** The same for work that grows with what a request holds, which is done at once if that is little. */
    default <T> CompletableFuture<T> compute(Reservation memory, Supplier<T> work) {
        return memory.isLarge() ? offload(memory, work) : Futures.attempt(() -> completedFuture(memory.meter(work)));
    }

    /** The same for work that may come to a {@link SlowWork slow step}. It then starts again, off the loop. */
    default <T> CompletableFuture<T> computeUnlessSlow(Reservation memory, Supplier<T> work) {
        if (memory.isLarge()) {
            return offload(memory, work);
        }
        return Futures.attempt(() -> SlowWork.avoiding(() -> memory.meter(work))
                .map(CompletableFuture::completedFuture)
                .orElseGet(() -> offload(memory, work)));
    }

    /** A scheduled task. Cancelling one that has run does nothing. */
    interface Timer {
        Timer NONE = () -> {};

        void cancel();
    }
}
