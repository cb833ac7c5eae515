package dev.toolbridge.internal.adapters.mcp.server;

import dev.toolbridge.internal.adapters.mcp.RequestId;
import dev.toolbridge.internal.adapters.mcp.Revision;
import dev.toolbridge.internal.adapters.mcp.RpcError;
import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import dev.toolbridge.internal.core.json.Json;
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
    private int unanswered = 1;

    private Batch(ReplyChannel during, Consumer<ArrayNode> done) {
        this.during = during;
        this.done = done;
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
        Batch batch = new Batch(during, done);
        messages.forEach(json -> batch.dispatch(session, json, origin));
        batch.answered(null);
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
            answers.add(answer.toJson());
        }
        if (--unanswered == 0) {
            done.accept(answers);
        }
    }
}
