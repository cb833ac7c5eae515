package dev.toolbridge.internal.conformance.rpc;

import dev.toolbridge.internal.conformance.check.Failed;
import dev.toolbridge.internal.conformance.wire.Reply;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Excerpt;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.MissingNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * What came back for one message.
 *
 * @param message the JSON-RPC response; a missing node if there was none
 * @param http null on stdio
 */
public record RpcResponse(JsonNode message, @Nullable Reply http) {
    /** A reply that refuses a message or only takes it in. A refusal need not be JSON-RPC at all, nor name the request. */
    static RpcResponse receipt(Reply reply) {
        JsonNode body = Reply.jsonOrMissing(reply.body());
        return new RpcResponse(body.path("error").isObject() ? body : MissingNode.getInstance(), reply);
    }

    /** Throws {@link Failed} unless the request succeeded. */
    public JsonNode result() {
        Failed.unless(message.has("result"), "expected a result, got " + summary());
        return message.path("result");
    }

    public String summary() {
        String status =
                http == null || (http.status() < 300 && !message.isMissingNode()) ? "" : "HTTP " + http.status() + " ";
        return status + (message.isMissingNode() ? "without a JSON-RPC response" : Excerpt.of(Json.text(message)));
    }

    /** The message with {@code status} and {@code body} beside it, for a case to match. */
    public JsonNode view() {
        ObjectNode view = Json.without(message);
        return http == null ? view : view.put("status", http.status()).put("body", http.body());
    }
}
