package dev.toolbridge.internal.core.chat;

import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** One model with one fixed list of tools, for the length of one request. Belongs to the loop. */
public interface ModelSession {

    enum Round {
        /** The client's choice of tool holds. */
        FIRST,
        LATER,
        /** No tool may be called. */
        FINAL
    }

    Model model();

    /** A guess at the tokens that the tool list adds to each request. */
    long toolTokens();

    /**
     * Makes one request, and stops it when the conversation is cancelled.
     *
     * @return the reply, with no calls if none were allowed; fails with a {@link ModelException}
     */
    CompletableFuture<ModelTurn> ask(List<Message> history, Round round, Audience audience);

    /** The call as its client wrote the tool, or null if the bridge is to answer it. */
    Part.@Nullable Call forClient(Part.Call call);

    /** Never fails: whatever goes wrong is the call's result. */
    CompletableFuture<Part.Result> run(Part.Call call);
}
