package dev.toolbridge.internal.adapters.mcp.server;

import dev.toolbridge.internal.adapters.mcp.RequestId;
import dev.toolbridge.internal.adapters.mcp.Revision;
import dev.toolbridge.internal.adapters.mcp.RpcError;
import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import dev.toolbridge.internal.core.call.Pacer;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.TreeSize;
import dev.toolbridge.internal.core.memory.InsufficientMemoryException;
import dev.toolbridge.internal.core.memory.Reservation;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;

/** A JSON-RPC batch, which only revision 2025-03-26 has: the answers go back together, once all are in. */
public final class Batch {
    private static final int MAX_MESSAGES = 1_000;

    private final ArrayNode answers = Json.array();
    private final ReplyChannel during;
    private final Consumer<ArrayNode> done;
    private final Reservation memory;
    private int unanswered = 1;

    private Batch(ReplyChannel during, Consumer<ArrayNode> done, Reservation memory) {
        this.during = during;
        this.done = done;
        this.memory = memory;
    }

    /** Throws {@link RpcError} if the session cannot take this batch. */
    public static void check(HostSession session, JsonNode messages) {
        if (Revision.V2025_03_26.isBefore(session.revision())) {
            throw new RpcError(
                    RpcError.INVALID_REQUEST, "Revision " + session.revision().date() + " has no batches");
        }
        if (messages.isEmpty() || messages.size() > MAX_MESSAGES) {
            throw new RpcError(RpcError.INVALID_REQUEST, "A batch holds 1 to " + MAX_MESSAGES + " messages");
        }
    }

    /**
     * Serves a batch that has passed {@link #check}.
     *
     * @param during takes what is sent before the answers, and is not ended
     * @param done takes the answers, of which there may be none
     */
    public static void serve(
            HostSession session,
            JsonNode messages,
            RequestOrigin origin,
            ReplyChannel during,
            Consumer<ArrayNode> done) {
        Batch batch = new Batch(during, done, origin.memory().retain());
        Pacer pacer = new Pacer(session.loop());
        messages.forEach(json -> pacer.execute(() -> batch.dispatch(session, json, origin)));
        pacer.execute(() -> batch.answered(null));
    }

    private void dispatch(HostSession session, JsonNode json, RequestOrigin origin) {
        RpcMessage message;
        try {
            message = RpcMessage.fromJson(json);
        } catch (RpcError e) {
            answers.add(new RpcMessage.Failure(RequestId.from(json.get("id")), e).toJson());
            return;
        }
        if (!(message instanceof RpcMessage.Request request)) {
            session.receive(message);
            return;
        }
        unanswered++;
        session.serve(request, origin, new ForwardingReplyChannel(during, this::answered));
    }

    private void answered(@Nullable RpcMessage answer) {
        if (answer != null) {
            answers.add(ifItFits(answer));
        }
        if (--unanswered == 0) {
            try (memory) {
                done.accept(answers);
            }
        }
    }

    /** The answers are written together, and a short request can have a long one. */
    private JsonNode ifItFits(RpcMessage answer) {
        JsonNode json = answer.toJson();
        try {
            memory.reserve(TreeSize.weigh(json));
            return json;
        } catch (InsufficientMemoryException e) {
            return new RpcMessage.Failure(
                            RequestId.from(json.get("id")),
                            new RpcError(RpcError.INTERNAL_ERROR, "The answer is " + e.shortage()))
                    .toJson();
        }
    }
}
