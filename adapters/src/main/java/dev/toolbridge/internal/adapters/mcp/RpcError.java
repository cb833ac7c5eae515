package dev.toolbridge.internal.adapters.mcp;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Excerpt;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.MissingNode;
import tools.jackson.databind.node.ObjectNode;

/** The error of a JSON-RPC response. Throw it to answer with it. */
public final class RpcError extends RuntimeException {
    public static final int PARSE_ERROR = -32700;
    public static final int INVALID_REQUEST = -32600;
    public static final int METHOD_NOT_FOUND = -32601;
    public static final int INVALID_PARAMS = -32602;
    public static final int INTERNAL_ERROR = -32603;
    /** Before 2026-07-28, which uses {@link #INVALID_PARAMS}. */
    public static final int RESOURCE_NOT_FOUND = -32002;

    public static final int HEADER_MISMATCH = -32020;
    public static final int MISSING_CAPABILITY = -32021;
    public static final int UNSUPPORTED_VERSION = -32022;
    /** 2025-11-25 only. */
    public static final int URL_ELICITATION_REQUIRED = -32042;

    /** The bridge's own, for a call past a limit. MCP leaves the codes outside JSON-RPC's range to applications. */
    public static final int TOO_MANY_REQUESTS = 429;

    private static final long serialVersionUID = 1L;

    private final int code;
    private final boolean malformedRequest;
    private final transient @Nullable JsonNode data;

    public RpcError(int code, String message) {
        this(code, message, null);
    }

    public RpcError(int code, String message, @Nullable JsonNode data) {
        this(code, message, data, false);
    }

    private RpcError(int code, String message, @Nullable JsonNode data, boolean malformedRequest) {
        super(message, null, false, false);
        this.malformedRequest = malformedRequest;
        this.code = code;
        this.data = data;
    }

    public static RpcError invalidParams(String message) {
        return new RpcError(INVALID_PARAMS, message);
    }

    /** Invalid params of the kind that HTTP also answers with a 400: the request's own metadata is wrong. */
    public static RpcError malformedRequest(String message) {
        return new RpcError(INVALID_PARAMS, message, null, true);
    }

    public static RpcError methodNotFound(String method) {
        return new RpcError(METHOD_NOT_FOUND, "Method not found: " + Excerpt.of(method));
    }

    public static RpcError unsupportedVersion(String requested) {
        ObjectNode data = Json.object().put("requested", requested);
        Revision.dates().forEach(data.putArray("supported")::add);
        return new RpcError(UNSUPPORTED_VERSION, "Unsupported protocol version", data);
    }

    /** Reads what a peer sent as an error, making the best of a malformed one. */
    public static RpcError fromJson(JsonNode json) {
        String message = json.isString() ? json.stringValue() : Json.string(json, "message");
        return new RpcError(
                json.path("code").intValue(INTERNAL_ERROR),
                requireNonNullElse(message, "An error with no message"),
                json.get("data"));
    }

    /** The peer's error behind {@code failure}, or null if the failure is of another kind. */
    public static @Nullable RpcError behind(Throwable failure) {
        return Futures.unwrap(failure) instanceof CallException call
                        && call.kind() == CallException.Kind.REFUSED
                        && call.detail() != null
                ? fromJson(call.detail())
                : null;
    }

    /** This error as the failure of a call that a peer refused. */
    public CallException asRefusal() {
        return new CallException(CallException.Kind.REFUSED, getMessage(), toJson());
    }

    public ObjectNode toJson() {
        ObjectNode json = Json.object().put("code", code).put("message", getMessage());
        return data == null ? json : json.set("data", data);
    }

    public boolean isMalformedRequest() {
        return malformedRequest;
    }

    public int code() {
        return code;
    }

    public JsonNode data() {
        return requireNonNullElse(data, MissingNode.getInstance());
    }

    @Override
    public String getMessage() {
        return requireNonNull(super.getMessage());
    }
}
