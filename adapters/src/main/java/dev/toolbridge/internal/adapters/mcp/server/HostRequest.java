package dev.toolbridge.internal.adapters.mcp.server;

import dev.toolbridge.internal.adapters.mcp.Meta;
import dev.toolbridge.internal.adapters.mcp.Revision;
import dev.toolbridge.internal.adapters.mcp.RpcError;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.catalog.Scope;
import dev.toolbridge.internal.core.json.Json;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * A request of either era, as the methods that both eras share see it.
 *
 * @param headers the HTTP headers that must mirror the arguments; null where none need to
 */
record HostRequest(
        String method,
        ObjectNode params,
        Revision revision,
        Scope scope,
        CallContext context,
        @Nullable Function<String, @Nullable String> headers) {

    static String requireString(JsonNode params, String key) {
        String value = Json.string(params, key);
        if (value == null) {
            throw RpcError.invalidParams("\"" + key + "\" must be a string");
        }
        return value;
    }

    ObjectNode arguments() {
        if (params.hasNonNull("arguments") && !params.get("arguments").isObject()) {
            throw RpcError.invalidParams("\"arguments\" must be an object");
        }
        return Json.objectAt(params, "arguments");
    }

    /** The params for the next hop: all but those that the bridge sets itself. */
    ObjectNode forwardedParams() {
        return Json.without(params, Meta.KEY, "inputResponses", "requestState");
    }
}
