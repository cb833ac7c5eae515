package dev.toolbridge.internal.adapters.mcp.server;

import dev.toolbridge.internal.adapters.mcp.Meta;
import dev.toolbridge.internal.adapters.mcp.RequestId;
import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import dev.toolbridge.internal.core.call.LogLevel;
import dev.toolbridge.internal.core.json.Json;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** What one host wants to hear during a request. */
record RequestNotifier(
        ReplyChannel reply,
        @Nullable JsonNode progressToken,
        @Nullable LogLevel logLevel) {
    static @Nullable JsonNode progressToken(ObjectNode params) {
        JsonNode token = params.path(Meta.KEY).get(Meta.PROGRESS_TOKEN);
        return RequestId.from(token) == null ? null : token;
    }

    void progress(ObjectNode progress) {
        if (progressToken != null) {
            ObjectNode params =
                    Json.object().set(Meta.PROGRESS_TOKEN, progressToken).setAll(progress);
            reply.offer(new RpcMessage.Notification("notifications/progress", params));
        }
    }

    void log(ObjectNode line) {
        LogLevel level = LogLevel.named(Json.string(line, "level"));
        if (logLevel != null && level != null && level.isAtLeast(logLevel)) {
            reply.offer(new RpcMessage.Notification("notifications/message", line));
        }
    }
}
