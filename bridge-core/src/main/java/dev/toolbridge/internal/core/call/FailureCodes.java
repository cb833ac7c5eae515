package dev.toolbridge.internal.core.call;

import tools.jackson.databind.JsonNode;

/**
 * How a failure is told in each protocol. This is the only table of that.
 *
 * @param httpStatus on every HTTP route but MCP's
 * @param rpcCode of the JSON-RPC error, unless a source's own error is passed on
 * @param forHost whether it is an MCP host's own business, and so an error even where it ends a tool call. What a model
 *     can act on is a result
 */
public record FailureCodes(int httpStatus, int rpcCode, boolean forHost) {
    private static final int INVALID_PARAMS = -32602;
    private static final int INTERNAL_ERROR = -32603;
    private static final int MISSING_CAPABILITY = -32021;

    /** The bridge's own. MCP leaves the codes outside JSON-RPC's range to applications. */
    private static final int TOO_MANY_REQUESTS = 429;

    public static int httpStatus(CallException failure) {
        return of(failure, false).httpStatus();
    }

    /** {@code stateless} tells whether the MCP host is of the era that has an error for a missing capability. */
    public static FailureCodes of(CallException failure, boolean stateless) {
        return switch (failure.kind()) {
            case NOT_FOUND -> new FailureCodes(404, INVALID_PARAMS, false);
            case UNAUTHENTICATED -> new FailureCodes(401, INTERNAL_ERROR, true);
            case INVALID_ARGUMENTS -> new FailureCodes(422, INVALID_PARAMS, false);
            case DECLINED -> new FailureCodes(403, INTERNAL_ERROR, false);
            case TIMEOUT, EXPIRED -> new FailureCodes(504, INTERNAL_ERROR, false);
            case CANCELLED, UNAVAILABLE, INSUFFICIENT_MEMORY -> new FailureCodes(503, INTERNAL_ERROR, false);
            case OVERLOADED -> new FailureCodes(429, TOO_MANY_REQUESTS, true);
            case LOST -> new FailureCodes(502, INTERNAL_ERROR, false);
            case REFUSED -> new FailureCodes(blamesArguments(failure) ? 422 : 502, INTERNAL_ERROR, true);
            case CANNOT_ASK -> new FailureCodes(501, stateless ? MISSING_CAPABILITY : INTERNAL_ERROR, stateless);
            case SUSPENDED -> new FailureCodes(501, INTERNAL_ERROR, true);
            case INTERNAL -> new FailureCodes(500, INTERNAL_ERROR, false);
        };
    }

    private static boolean blamesArguments(CallException refusal) {
        JsonNode error = refusal.detail();
        return error != null && error.path("code").intValue(0) == INVALID_PARAMS;
    }
}
