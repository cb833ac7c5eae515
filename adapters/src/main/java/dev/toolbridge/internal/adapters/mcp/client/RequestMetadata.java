package dev.toolbridge.internal.adapters.mcp.client;

import dev.toolbridge.internal.adapters.mcp.McpHeaders;
import dev.toolbridge.internal.adapters.mcp.Meta;
import dev.toolbridge.internal.adapters.mcp.RequestId;
import dev.toolbridge.internal.adapters.mcp.Revision;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallListener;
import dev.toolbridge.internal.core.call.LogLevel;
import dev.toolbridge.internal.core.json.Json;
import java.util.HashMap;
import java.util.Map;
import tools.jackson.databind.node.ObjectNode;

/** What a request to a server carries beside its params, in one revision. */
final class RequestMetadata {
    private RequestMetadata() {}

    /** Its {@code _meta}: the caller's own, and what describes this hop. */
    static ObjectNode meta(RequestId id, CallContext context, Revision revision, ObjectNode clientInfo) {
        ObjectNode meta = Json.copy(context.meta());
        CallListener listener = context.listener();
        if (listener.wantsProgress()) {
            meta.set(Meta.PROGRESS_TOKEN, id.json());
        }
        if (revision.isStateless()) {
            meta.put(Meta.PROTOCOL_VERSION, revision.date())
                    .set(Meta.CLIENT_INFO, clientInfo)
                    .set(Meta.CLIENT_CAPABILITIES, listener.abilities());
            LogLevel level = listener.logLevel();
            if (level != null) {
                meta.put(Meta.LOG_LEVEL, level.label());
            }
        }
        return meta;
    }

    /** Its headers over Streamable HTTP. */
    static Map<String, String> headers(String method, ObjectNode params, Revision revision, Map<String, String> extra) {
        if (method.equals("initialize")) {
            return extra;
        }
        Map<String, String> headers = new HashMap<>(extra);
        headers.putAll(versionHeader(revision));
        if (revision.isStateless()) {
            headers.putAll(McpHeaders.mirror(method, params));
        }
        return headers;
    }

    static Map<String, String> versionHeader(Revision revision) {
        return Map.of(McpHeaders.PROTOCOL_VERSION, revision.date());
    }
}
