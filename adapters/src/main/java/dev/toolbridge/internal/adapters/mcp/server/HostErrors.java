package dev.toolbridge.internal.adapters.mcp.server;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.adapters.mcp.Revision;
import dev.toolbridge.internal.adapters.mcp.RpcError;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.FailureCodes;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Excerpt;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The failure of a request as a JSON-RPC error that means the same in the host's revision. */
final class HostErrors {
    /** The codes from here to {@link RpcError#HEADER_MISMATCH} are the specification's alone, since 2026-07-28. */
    private static final int LAST_RESERVED_CODE = -32099;

    private HostErrors() {}

    static RpcError render(Throwable failure, Revision revision) {
        if (Futures.unwrap(failure) instanceof RpcError own) {
            return own;
        }
        CallException cause = CallException.from(failure);
        RpcError upstream = RpcError.behind(cause);
        if (upstream != null) {
            JsonNode data = upstream.data().isMissingNode() ? null : upstream.data();
            int code = crossing(upstream.code(), revision);
            boolean hidden = code != upstream.code() && code == RpcError.INTERNAL_ERROR;
            return new RpcError(
                    code,
                    upstream.getMessage() + (hidden ? " (the server's code: " + upstream.code() + ")" : ""),
                    data);
        }
        int code = FailureCodes.of(cause, revision.isStateless()).rpcCode();
        ObjectNode data = switch (code) {
            case RpcError.MISSING_CAPABILITY ->
                Json.object().set("requiredCapabilities", requireNonNullElse(cause.detail(), Json.object()));
            case RpcError.TOO_MANY_REQUESTS ->
                Json.object().put(CallException.RETRY_AFTER, cause.retryAfter().toSeconds());
            default -> null;
        };
        return new RpcError(code, cause.getMessage(), data);
    }

    static RpcError resourceNotFound(String uri, Revision revision) {
        return new RpcError(
                revision.isStateless() ? RpcError.INVALID_PARAMS : RpcError.RESOURCE_NOT_FOUND,
                "Resource not found: " + Excerpt.of(uri),
                Json.object().put("uri", uri));
    }

    /** Errors about the hop between the bridge and the server must not look like the host's fault. */
    private static int crossing(int code, Revision revision) {
        return switch (code) {
            case RpcError.PARSE_ERROR,
                    RpcError.INVALID_REQUEST,
                    RpcError.HEADER_MISMATCH,
                    RpcError.UNSUPPORTED_VERSION -> RpcError.INTERNAL_ERROR;
            case RpcError.RESOURCE_NOT_FOUND -> revision.isStateless() ? RpcError.INVALID_PARAMS : code;
            default ->
                revision.isStateless() && code >= LAST_RESERVED_CODE && code <= RpcError.HEADER_MISMATCH
                        ? RpcError.INTERNAL_ERROR
                        : code;
        };
    }
}
