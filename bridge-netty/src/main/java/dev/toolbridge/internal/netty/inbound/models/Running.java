package dev.toolbridge.internal.netty.inbound.models;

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

/** The conversations under way, so that there is a most at once, and so that shutdown can wait for them. */
final class Running {
    private static final Duration RETRY_AFTER = Duration.ofSeconds(1);

    private final int max;
    private final Set<Cancellation> conversations = new HashSet<>();
    private final CompletableFuture<@Nullable Void> drained = new CompletableFuture<>();
    private boolean draining;

    Running(int max) {
        this.max = max;
    }

    /** Starts {@code conversation} with a signal that is given on {@code hangUp} or at shutdown. */
    <T> CompletableFuture<T> admit(Cancellation hangUp, Function<Cancellation, CompletableFuture<T>> conversation) {
        if (draining || conversations.size() >= max) {
            String why = draining
                    ? "is shutting down"
                    : "is at its limit of " + max + " conversations at once (chat.maxConcurrent)";
            return failedFuture(new ModelException(
                    draining ? 503 : 429, "The bridge " + why, ModelException.Remedy.NONE, RETRY_AFTER, Json.object()));
        }
        Cancellation cancellation = new Cancellation();
        hangUp.onCancel(cancellation::cancel);
        conversations.add(cancellation);
        return Futures.attempt(() -> conversation.apply(cancellation)).whenComplete((value, failure) -> {
            conversations.remove(cancellation);
            settle();
        });
    }

    CompletableFuture<?> drain() {
        draining = true;
        settle();
        return drained;
    }

    private void settle() {
        if (draining && conversations.isEmpty()) {
            drained.complete(null);
        }
    }

    void cancelAll() {
        List.copyOf(conversations).forEach(conversation -> conversation.cancel("The bridge is shutting down"));
    }
}
