package dev.toolbridge.internal.core.toolloop;

import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.chat.Correction;
import dev.toolbridge.internal.core.chat.EventSink;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.chat.ModelTurn;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/** One model with one fixed list of tools, for the length of one request. */
public interface ModelSession {
    /** A guess at the tokens that the tool list adds to each request. */
    long toolTokens();

    /**
     * Makes one request, and stops it when {@code context} is cancelled.
     *
     * @param events takes the reply's blocks, whether or not it is streamed
     * @return the reply, with no calls if none were allowed; fails with a {@link ModelException}
     */
    CompletableFuture<ModelTurn> ask(Round round, EventSink events, CallContext context);

    /** What a refusal of {@code round} shows about the model; null if nothing that would help. Called off the loop. */
    default @Nullable Correction diagnose(Round round, ModelException refusal) {
        return null;
    }

    /** What {@link Round#continuation} must be to get the rest of {@code turn}; null if it is whole. */
    default @Nullable ObjectNode continuation(ModelTurn turn) {
        return null;
    }

    /** Null if the model's text is the answer as it stands. */
    default @Nullable JsonAnswer jsonAnswer() {
        return null;
    }

    /** The provider's own count of the round's input tokens; empty if it has no route for that. */
    CompletableFuture<OptionalLong> countTokens(Round round, CallContext context);
}
