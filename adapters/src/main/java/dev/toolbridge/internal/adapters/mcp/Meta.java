package dev.toolbridge.internal.adapters.mcp;

import dev.toolbridge.internal.core.json.Json;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The {@code _meta} keys that describe one hop, and so never cross the bridge. */
public final class Meta {
    public static final String KEY = "_meta";
    public static final String PROGRESS_TOKEN = "progressToken";
    public static final String PROTOCOL_VERSION = "io.modelcontextprotocol/protocolVersion";
    public static final String CLIENT_INFO = "io.modelcontextprotocol/clientInfo";
    public static final String CLIENT_CAPABILITIES = "io.modelcontextprotocol/clientCapabilities";
    public static final String LOG_LEVEL = "io.modelcontextprotocol/logLevel";
    public static final String SERVER_INFO = "io.modelcontextprotocol/serverInfo";
    public static final String SUBSCRIPTION_ID = "io.modelcontextprotocol/subscriptionId";

    public static final String RELATED_TASK = "io.modelcontextprotocol/related-task";

    private static final String[] OF_ONE_HOP = {
        PROGRESS_TOKEN,
        PROTOCOL_VERSION,
        CLIENT_INFO,
        CLIENT_CAPABILITIES,
        LOG_LEVEL,
        SERVER_INFO,
        SUBSCRIPTION_ID,
        RELATED_TASK
    };

    private Meta() {}

    /** The metadata of {@code holder} that is meant for the far end. */
    public static ObjectNode crossing(JsonNode holder) {
        return Json.without(holder.path(KEY), OF_ONE_HOP);
    }

    /** {@code holder} without the metadata of the hop that it arrived on. */
    public static ObjectNode stripped(ObjectNode holder) {
        if (!holder.has(KEY)) {
            return holder;
        }
        ObjectNode crossing = crossing(holder);
        return crossing.isEmpty()
                ? Json.without(holder, KEY)
                : Json.copy(holder).set(KEY, crossing);
    }

    /** A copy of {@code holder} with one more metadata entry. */
    public static ObjectNode with(ObjectNode holder, String key, JsonNode value) {
        return Json.copy(holder).set(KEY, Json.without(holder.path(KEY)).set(key, value));
    }
}
