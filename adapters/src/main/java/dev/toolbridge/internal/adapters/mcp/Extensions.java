package dev.toolbridge.internal.adapters.mcp;

import dev.toolbridge.internal.core.json.Json;
import java.util.List;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The MCP extensions that cross the bridge, as {@code capabilities.extensions} declares them. */
public final class Extensions {
    public static final String KEY = "extensions";
    public static final String APPS = "io.modelcontextprotocol/ui";
    public static final String TASKS = "io.modelcontextprotocol/tasks";

    private Extensions() {}

    public static boolean declares(JsonNode capabilities, String extension) {
        return capabilities.path(KEY).path(extension).isObject();
    }

    /** A copy of {@code capabilities} that also declares {@code extension}. */
    public static ObjectNode with(ObjectNode capabilities, String extension, JsonNode settings) {
        return Json.copy(capabilities)
                .set(KEY, Json.without(capabilities.path(KEY)).set(extension, settings));
    }

    /** The same for MCP Apps, whose tools a server may list only to a client that can show views. */
    public static ObjectNode withApps(ObjectNode capabilities) {
        return with(
                capabilities, APPS, Json.object().set("mimeTypes", Json.array().add("text/html;profile=mcp-app")));
    }

    /** Capabilities that hold only those of a client's extensions which the bridge can carry. */
    public static ObjectNode crossing(JsonNode capabilities) {
        ObjectNode crossing = Json.object();
        for (String extension : List.of(APPS, TASKS)) {
            if (declares(capabilities, extension)) {
                crossing = with(crossing, extension, capabilities.get(KEY).get(extension));
            }
        }
        return crossing;
    }
}
