package dev.toolbridge.internal.core.chat;

import dev.toolbridge.internal.core.call.Caller;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Sees every request to a model, retries included, before it starts and after it ends. Called on the loop. */
public interface UsageMeter {
    /**
     * Who a conversation is for: the caller of its tool calls, the identity that its stored state is kept under, and
     * the trace that its request named.
     */
    record Client(Caller caller, String identity, @Nullable String traceparent) {}

    enum RequestOutcome {
        ANSWERED,
        FAILED,
        CANCELLED
    }

    /**
     * What one request used. One that broke off after it had begun to answer has a guessed usage.
     *
     * @param cost in dollars; null if the model has no price
     */
    record Spending(Model model, Usage usage, @Nullable BigDecimal cost, Duration time, RequestOutcome outcome) {}

    /**
     * Fails with a {@link CallException} or a {@link ModelException} to refuse. That ends the conversation, and is neither
     * retried nor recorded.
     */
    CompletableFuture<Void> admit(Client client, Model model);

    void record(Client client, Spending spending);
}
