package dev.toolbridge.internal.conformance.wire;

import dev.toolbridge.internal.conformance.check.Failed;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** What a connection delivers, asked for one at a time so that nothing piles up. A wait that runs out loses nothing. */
final class Inbox<T> {
    private final Supplier<CompletableFuture<T>> pull;
    private @Nullable CompletableFuture<T> pending;

    /** A future of {@code pull} that fails, with a message for the user, is the connection's end. */
    Inbox(Supplier<CompletableFuture<T>> pull) {
        this.pull = pull;
    }

    /** Null once {@code wait} has passed. Throws {@link Failed} from the end on. */
    @Nullable
    T next(Duration wait) {
        if (pending == null) {
            pending = pull.get();
        }
        try {
            T next = pending.get(wait.toNanos(), TimeUnit.NANOSECONDS);
            pending = null;
            return next;
        } catch (TimeoutException e) {
            return null;
        } catch (ExecutionException e) {
            throw e.getCause() instanceof Failed end ? end : new Failed(String.valueOf(e.getMessage()));
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new Failed("interrupted");
        }
    }
}
