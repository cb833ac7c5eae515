package dev.toolbridge.internal.core.call;

import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/**
 * Limits how much work runs at once, in all and for each owner. Owners take turns at a free permit, so one's long queue
 * delays another by one piece of work at most. Belongs to the loop; the requests in flight bound its queues.
 */
public final class FairQueue {
    private static final class Lane {
        final Queue<Runnable> waiting = new ArrayDeque<>();
        int running;
    }

    private final int maxRunning;
    private final int maxForOneOwner;
    private final Map<String, Lane> lanes = new HashMap<>();

    /** The lanes that could start something, next first. */
    private final Set<Lane> ready = new LinkedHashSet<>();

    private int running;
    private boolean starting;

    public FairQueue(int maxRunning, int maxForOneOwner) {
        this.maxRunning = maxRunning;
        this.maxForOneOwner = maxForOneOwner;
    }

    /** {@code work} holds a permit until its future completes, which it must do on the loop. */
    public <T> CompletableFuture<T> submit(String owner, Supplier<CompletableFuture<T>> work) {
        CompletableFuture<T> outcome = new CompletableFuture<>();
        Lane lane = lanes.computeIfAbsent(owner, first -> new Lane());
        lane.waiting.add(() -> Futures.forward(
                Futures.attempt(work).whenComplete((value, failure) -> finished(owner, lane)), outcome));
        startWhatFits(lane);
        return outcome;
    }

    private void finished(String owner, Lane lane) {
        running--;
        if (--lane.running == 0 && lane.waiting.isEmpty()) {
            lanes.remove(owner);
        }
        ready.remove(lane);
        startWhatFits(lane);
    }

    private void startWhatFits(Lane changed) {
        markIfReady(changed);
        // Work that ends at once comes back here, and a long queue of it would overflow the stack.
        if (starting) {
            return;
        }
        starting = true;
        while (running < maxRunning && !ready.isEmpty()) {
            Lane lane = ready.iterator().next();
            ready.remove(lane);
            running++;
            lane.running++;
            Runnable next = lane.waiting.remove();
            markIfReady(lane);
            next.run();
        }
        starting = false;
    }

    private void markIfReady(Lane lane) {
        if (!lane.waiting.isEmpty() && lane.running < maxForOneOwner) {
            ready.add(lane);
        }
    }
}
