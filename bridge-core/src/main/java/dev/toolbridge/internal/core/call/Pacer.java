package dev.toolbridge.internal.core.call;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/**
 * Starts the many calls of one request in order, a few in each turn of the loop, so that other callers are served in
 * between. Belongs to the loop.
 */
public final class Pacer {
    /** Starting a call takes up to a millisecond, which is what its validation may spend on the loop. */
    private static final int STARTS_IN_A_TURN = 8;

    private final Loop loop;
    private final Queue<Runnable> waiting = new ArrayDeque<>(0);
    private int started;
    private boolean resumeScheduled;

    public Pacer(Loop loop) {
        this.loop = loop;
    }

    public void execute(Runnable start) {
        if (waiting.isEmpty() && started < STARTS_IN_A_TURN) {
            started++;
            start.run();
        } else {
            waiting.add(start);
            resumeLater();
        }
    }

    public <T> CompletableFuture<T> submit(Supplier<CompletableFuture<T>> start) {
        CompletableFuture<T> outcome = new CompletableFuture<>();
        execute(() -> Futures.forward(Futures.attempt(start), outcome));
        return outcome;
    }

    /** A timer, since a plain task would run before the loop next looks at its sockets. */
    private void resumeLater() {
        if (!resumeScheduled && !waiting.isEmpty()) {
            resumeScheduled = true;
            loop.schedule(Duration.ZERO, this::resume);
        }
    }

    private void resume() {
        resumeScheduled = false;
        started = 0;
        while (started < STARTS_IN_A_TURN && !waiting.isEmpty()) {
            started++;
            waiting.remove().run();
        }
        resumeLater();
    }
}
