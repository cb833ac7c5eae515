package dev.toolbridge.internal.adapters.mcp.server;

import dev.toolbridge.internal.adapters.mcp.McpHeaders;
import dev.toolbridge.internal.adapters.mcp.Meta;
import dev.toolbridge.internal.adapters.mcp.Questions;
import dev.toolbridge.internal.adapters.mcp.Revision;
import dev.toolbridge.internal.adapters.mcp.RpcError;
import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import dev.toolbridge.internal.core.call.LogLevel;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** One stateless request with its metadata checked, and the way to answer it. */
record StatelessRequest(
        RpcMessage.Request request, RequestNotifier notifier, ObjectNode abilities, ObjectNode serverInfo) {
    /** Throws {@link RpcError} for a request that its revision forbids. */
    static StatelessRequest read(
            RpcMessage.Request request, RequestOrigin origin, ReplyChannel reply, ObjectNode serverInfo) {
        JsonNode meta = request.params().path(Meta.KEY);
        String version = Json.string(meta, Meta.PROTOCOL_VERSION);
        if (version == null) {
            throw missing(Meta.PROTOCOL_VERSION);
        }
        Function<String, @Nullable String> headers = origin.mirroredHeaders();
        if (headers != null && !version.equals(headers.apply(McpHeaders.PROTOCOL_VERSION))) {
            throw McpHeaders.mismatch(McpHeaders.PROTOCOL_VERSION, headers.apply(McpHeaders.PROTOCOL_VERSION), version);
        }
        if (Revision.of(version) != Revision.LATEST) {
            throw RpcError.unsupportedVersion(version);
        }
        if (!meta.path(Meta.CLIENT_CAPABILITIES).isObject()) {
            throw missing(Meta.CLIENT_CAPABILITIES);
        }
        if (headers != null) {
            McpHeaders.verify(request, headers);
        }
        LogLevel level = meta.hasNonNull(Meta.LOG_LEVEL) ? requireLevel(meta.get(Meta.LOG_LEVEL)) : null;
        RequestNotifier notifier = new RequestNotifier(reply, RequestNotifier.progressToken(request.params()), level);
        return new StatelessRequest(
                request, notifier, Questions.abilities(meta.get(Meta.CLIENT_CAPABILITIES)), serverInfo);
    }

    static LogLevel requireLevel(JsonNode name) {
        LogLevel level = LogLevel.named(name.asString(""));
        if (level == null) {
            throw RpcError.invalidParams("Unknown log level " + Excerpt.of(Json.text(name)));
        }
        return level;
    }

    private static RpcError missing(String key) {
        return RpcError.malformedRequest("A stateless request needs \"" + key + "\" in params._meta");
    }

    void answer(String resultType, ObjectNode result) {
        notifier.reply().end(result(resultType, result));
    }

    void fail(Throwable failure) {
        notifier.reply().end(failure(failure));
    }

    RpcMessage result(String resultType, ObjectNode result) {
        JsonNode own = result.path(Meta.KEY).get(Meta.SERVER_INFO);
        return new RpcMessage.Result(
                request.id(),
                Meta.with(result, Meta.SERVER_INFO, own == null ? serverInfo : own)
                        .put("resultType", resultType));
    }

    RpcMessage failure(Throwable failure) {
        return new RpcMessage.Failure(request.id(), HostErrors.render(failure, Revision.LATEST));
    }
}
