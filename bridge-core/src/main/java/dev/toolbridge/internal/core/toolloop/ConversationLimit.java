package dev.toolbridge.internal.core.toolloop;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.json.Json;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The conversations under way, so that there is a most at once, and so that shutdown can wait for them. Outlives reloads. */
public final class ConversationLimit {
    private static final Duration RETRY_AFTER = Duration.ofSeconds(1);

    private final Set<Cancellation> running = new HashSet<>();
    private final CompletableFuture<@Nullable Void> drained = new CompletableFuture<>();
    private boolean draining;

    /** Starts {@code conversation} with a signal that is given on {@code hangUp} or at shutdown. */
    public <T> CompletableFuture<T> admit(
            int max, Cancellation hangUp, Function<Cancellation, CompletableFuture<T>> conversation) {
        if (draining || running.size() >= max) {
            String why = draining
                    ? "is shutting down"
                    : "is at its limit of " + max + " conversations at once (chat.maxConcurrent)";
            return failedFuture(new ModelException(
                    draining ? 503 : 429, "The bridge " + why, ModelException.Remedy.NONE, RETRY_AFTER, Json.object()));
        }
        Cancellation cancellation = new Cancellation();
        hangUp.onCancel(cancellation::cancel);
        running.add(cancellation);
        return Futures.attempt(() -> conversation.apply(cancellation)).whenComplete((value, failure) -> {
            running.remove(cancellation);
            completeIfDrained();
        });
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
