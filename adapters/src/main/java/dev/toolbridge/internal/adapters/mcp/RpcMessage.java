package dev.toolbridge.internal.adapters.mcp;

import dev.toolbridge.internal.core.json.Json;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** A JSON-RPC message with a valid envelope. Absent {@code params} are an empty object. */
public sealed interface RpcMessage {
    ObjectNode toJson();

    record Request(RequestId id, String method, ObjectNode params) implements RpcMessage {
        @Override
        public ObjectNode toJson() {
            return envelope().set("id", id.json()).put("method", method).set("params", params);
        }
    }

    record Notification(String method, ObjectNode params) implements RpcMessage {
        @Override
        public ObjectNode toJson() {
            ObjectNode json = envelope().put("method", method);
            return params.isEmpty() ? json : json.set("params", params);
        }
    }

    record Result(RequestId id, ObjectNode result) implements RpcMessage {
        @Override
        public ObjectNode toJson() {
            return envelope().set("id", id.json()).set("result", result);
        }
    }

    /** An error response. It has no id when that of the request could not be read. */
    record Failure(@Nullable RequestId id, RpcError error) implements RpcMessage {
        @Override
        public ObjectNode toJson() {
            ObjectNode json = envelope();
            if (id != null) {
                json.set("id", id.json());
            }
            return json.set("error", error.toJson());
        }
    }

    private static ObjectNode envelope() {
        return Json.object().put("jsonrpc", "2.0");
    }

    /** Throws {@link RpcError} for a value that is not a JSON-RPC message. */
    static RpcMessage fromJson(JsonNode json) {
        if (!"2.0".equals(Json.string(json, "jsonrpc"))) {
            throw invalid("expected an object with \"jsonrpc\": \"2.0\"");
        }
        RequestId id = RequestId.from(json.get("id"));
        String method = Json.string(json, "method");
        if (method != null) {
            if (json.hasNonNull("params") && !json.get("params").isObject()) {
                throw invalid("\"params\" must be an object");
            }
            if (id == null && json.has("id")) {
                throw invalid("\"id\" must be a string or a number");
            }
            ObjectNode params = Json.objectAt(json, "params");
            return id == null ? new Notification(method, params) : new Request(id, method, params);
        }
        if (json.hasNonNull("error")) {
            return new Failure(id, RpcError.fromJson(json.get("error")));
        }
        if (id != null && json.get("result") instanceof ObjectNode result) {
            return new Result(id, result);
        }
        throw invalid("expected a \"method\", an \"error\", or an \"id\" with a \"result\" object");
    }

    private static RpcError invalid(String problem) {
        return new RpcError(RpcError.INVALID_REQUEST, "Invalid JSON-RPC message: " + problem);
    }
}
