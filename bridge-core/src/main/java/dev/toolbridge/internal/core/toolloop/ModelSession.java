package dev.toolbridge.internal.core.toolloop;

import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.chat.EventSink;
import dev.toolbridge.internal.core.chat.ModelTurn;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;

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

    /** The provider's own count of the round's input tokens; empty if it has no route for that. */
    CompletableFuture<OptionalLong> countTokens(Round round, CallContext context);
}
