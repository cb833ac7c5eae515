package dev.toolbridge.internal.core.toolloop;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.core.call.CallListener;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Permit;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.json.Json;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** The conversations under way, so that there is a most at once, and so that shutdown can wait for them. Outlives reloads. */
public final class ConversationLimit {
    private static final Duration RETRY_AFTER = Duration.ofSeconds(1);

    private final Set<Cancellation> running = new HashSet<>();
    private final CompletableFuture<@Nullable Void> drained = new CompletableFuture<>();
    private boolean draining;

    /** Of the conversations that are not waiting for a person. */
    private int permits;

    /** Starts {@code conversation} with a signal that is given on {@code hangUp} or at shutdown, and the listener for its calls. */
    public <T> CompletableFuture<T> admit(
            int max, Cancellation hangUp, BiFunction<Cancellation, CallListener, CompletableFuture<T>> conversation) {
        if (draining || permits >= max) {
            String why = draining
                    ? "is shutting down"
                    : "is at its limit of " + max + " conversations at once (chat.maxConcurrent)";
            return failedFuture(new ModelException(
                    draining ? 503 : 429, "The bridge " + why, ModelException.Remedy.NONE, RETRY_AFTER, Json.object()));
        }
        Cancellation cancellation = new Cancellation();
        hangUp.onCancel(cancellation::cancel);
        running.add(cancellation);
        Permit permit = new Permit(CallListener.NONE, acquire(), () -> completedFuture(acquire()));
        return Futures.attempt(() -> conversation.apply(cancellation, permit)).whenComplete((value, failure) -> {
            permit.close();
            running.remove(cancellation);
            completeIfDrained();
        });
    }

    private Runnable acquire() {
        permits++;
        return () -> permits--;
    }

    /** Refuses new conversations, and completes when the last running one has ended. */
    public CompletableFuture<?> drain() {
        draining = true;
        completeIfDrained();
        return drained;
    }

    private void completeIfDrained() {
        if (draining && running.isEmpty()) {
            drained.complete(null);
        }
    }

    public void cancelAll() {
        List.copyOf(running).forEach(conversation -> conversation.cancel("The bridge is shutting down"));
    }
}
