package dev.toolbridge.internal.core.call;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.Timer;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;

/**
 * A loop on the thread that made it, where nothing happens until the test says so: {@link #runPending} runs what is due
 * and {@link #advance} moves the clock. Offloaded work runs on that thread too, but is not {@link #inLoop}.
 */
public final class TestLoop implements Loop {
    /** What {@link #now} says before any time has passed. */
    public static final Instant START = Instant.parse("2026-01-01T00:00:00Z");

    /** A minute short of overflow, so that code which compares times rather than their difference fails. */
    private static final long NANO_ORIGIN =
            Long.MAX_VALUE - Duration.ofMinutes(1).toNanos();

    private record Scheduled(long dueAt, long sequence, Runnable task) {}

    private final Thread thread = Thread.currentThread();
    private final Queue<Runnable> tasks = new ConcurrentLinkedQueue<>();
    private final Queue<Runnable> offloaded = new ArrayDeque<>();
    private final Queue<Scheduled> timers =
            new PriorityQueue<>(Comparator.comparingLong(Scheduled::dueAt).thenComparingLong(Scheduled::sequence));
    private final FairQueue callersWork = new FairQueue(4, 2);
    private final FairQueue heavyWork = new FairQueue(1, 1);
    private volatile long elapsed;
    private long sequence;
    private boolean holding;
    private boolean inWorker;

    @Override
    public long nanoTime() {
        return NANO_ORIGIN + elapsed;
    }

    @Override
    public Instant now() {
        return START.plusNanos(elapsed);
    }

    @Override
    public boolean inLoop() {
        return Thread.currentThread() == thread && !inWorker;
    }

    @Override
    public void execute(Runnable task) {
        tasks.add(task);
    }

    @Override
    public FairQueue workers() {
        assertInLoop();
        return callersWork;
    }

    @Override
    public FairQueue heavyWork() {
        assertInLoop();
        return heavyWork;
    }

    @Override
    public Timer schedule(Duration delay, Runnable task) {
        Scheduled timer = new Scheduled(elapsed + Math.max(0, delay.toNanos()), sequence++, task);
        timers.add(timer);
        return () -> timers.remove(timer);
    }

    @Override
    public <T> CompletableFuture<T> offload(Callable<T> work) {
        CompletableFuture<T> outcome = new CompletableFuture<>();
        offloaded.add(() -> {
            inWorker = true;
            try {
                T value = work.call();
                execute(() -> outcome.complete(value));
            } catch (Exception | StackOverflowError failure) {
                execute(() -> outcome.completeExceptionally(failure));
            } finally {
                inWorker = false;
            }
        });
        return outcome;
    }

    /** Runs tasks, due timers and offloaded work that is not held, until there are none. */
    public void runPending() {
        assertInLoop();
        for (Runnable next = nextDue(); next != null; next = nextDue()) {
            next.run();
        }
    }

    private Runnable nextDue() {
        if (!tasks.isEmpty()) {
            return tasks.remove();
        }
        if (!timers.isEmpty() && timers.element().dueAt() <= elapsed) {
            return timers.remove().task();
        }
        return holding ? null : offloaded.poll();
    }

    /** Moves the clock, stopping at each timer on the way to run what is pending then. */
    public void advance(Duration time) {
        long end = elapsed + time.toNanos();
        runPending();
        while (!timers.isEmpty() && timers.element().dueAt() <= end) {
            elapsed = timers.element().dueAt();
            runPending();
        }
        elapsed = end;
    }

    /** Runs what is pending and returns the future's value, or throws its failure unwrapped. No time passes. */
    public <T> T await(CompletableFuture<T> future) {
        runPending();
        if (!future.isDone()) {
            throw new AssertionError(
                    "Not done, with " + timers.size() + " timers and " + offloaded.size() + " held tasks");
        }
        try {
            return future.join();
        } catch (RuntimeException e) {
            throw Futures.unwrap(e) instanceof RuntimeException cause ? cause : e;
        }
    }

    /** From now on offloaded work waits, as it would behind busy workers. */
    public void holdOffloaded() {
        holding = true;
    }

    /** Ends {@link #holdOffloaded}, and runs what is pending. */
    public void releaseOffloaded() {
        holding = false;
        runPending();
    }

    public int pendingTimers() {
        return timers.size();
    }
}
