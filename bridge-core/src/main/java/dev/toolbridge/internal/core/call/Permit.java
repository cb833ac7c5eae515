package dev.toolbridge.internal.core.call;

import static java.util.concurrent.CompletableFuture.completedFuture;

import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A permit that its call gives back while it waits for a person, and takes again before it goes on. */
public final class Permit extends ForwardingListener {
    private final Supplier<CompletableFuture<Runnable>> reacquire;

    /** Null while the permit is not held. */
    private @Nullable Runnable release;

    private int waits;
    private boolean closed;

    /**
     * @param release gives back the permit that the call holds now
     * @param reacquire takes another, and completes with what gives that back. It may wait, but never refuses
     */
    public Permit(CallListener next, Runnable release, Supplier<CompletableFuture<Runnable>> reacquire) {
        super(next);
        this.release = release;
        this.reacquire = reacquire;
    }

    /** {@code context} with this permit among its listeners. */
    public CallContext heldIn(CallContext context) {
        return context.with(context.cancellation(), this);
    }

    /** Ends the call's use of it. */
    public void close() {
        closed = true;
        giveBack();
    }

    @Override
    public <T> CompletableFuture<T> waitForPerson(CompletableFuture<T> answer) {
        waits++;
        giveBack();
        CompletableFuture<T> resumed = new CompletableFuture<>();
        super.waitForPerson(answer).whenComplete((value, failure) -> {
            CompletableFuture<?> held = --waits > 0 || closed
                    ? completedFuture(null)
                    : reacquire.get().thenAccept(this::hold);
            // A failure mostly ends the call, so it is not kept waiting for a permit.
            if (failure != null) {
                resumed.completeExceptionally(Futures.unwrap(failure));
            } else {
                Futures.forward(held.thenApply(taken -> value), resumed);
            }
        });
        return resumed;
    }

    private void hold(Runnable newRelease) {
        if (closed || waits > 0 || release != null) {
            newRelease.run();
        } else {
            release = newRelease;
        }
    }

    private void giveBack() {
        Runnable held = release;
        release = null;
        if (held != null) {
            held.run();
        }
    }
}
