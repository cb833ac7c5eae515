package dev.toolbridge.internal.conformance.completions;

import dev.toolbridge.internal.core.json.Json;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The pieces of a chat request. */
public final class Messages {
    private Messages() {}

    public static ObjectNode user(String text) {
        return Json.object().put("role", "user").put("content", text);
    }

    public static ObjectNode result(String id, String text) {
        return Json.object().put("role", "tool").put("tool_call_id", id).put("content", text);
    }

    public static ObjectNode call(String id, String name, String arguments) {
        ObjectNode call = Json.object().put("id", id).put("type", "function");
        call.putObject("function").put("name", name).put("arguments", arguments);
        return call;
    }

    public static ObjectNode tool(JsonNode function) {
        return Json.object().put("type", "function").set("function", function);
    }
}
