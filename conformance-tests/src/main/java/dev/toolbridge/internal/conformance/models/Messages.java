package dev.toolbridge.internal.conformance.models;

import dev.toolbridge.internal.core.json.Json;
import java.util.Map;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.MissingNode;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.databind.node.StringNode;

/** The pieces of a request and of an answer, in the terms of Chat Completions. */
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

    static String type(JsonNode json) {
        return json.path("type").asString("");
    }

    static void addText(ObjectNode message, JsonNode text) {
        if (text.isString()) {
            message.put("content", message.path("content").asString("") + text.asString());
        }
    }

    /** What the provider left out stays out, for a check to miss. */
    static void addCall(ObjectNode message, JsonNode id, JsonNode name, JsonNode arguments) {
        ObjectNode call = message.withArrayProperty("tool_calls")
                .addObject()
                .set("id", id)
                .put("type", "function");
        call.putObject("function").set("name", name).set("arguments", arguments).removeIf(JsonNode::isMissingNode);
        call.removeIf(JsonNode::isMissingNode);
    }

    /** For an API whose arguments must be an object. */
    static JsonNode asText(JsonNode arguments) {
        return arguments.isObject() ? StringNode.valueOf(Json.text(arguments)) : MissingNode.getInstance();
    }

    /** An {@code ending} that is not among {@code finishReasons} stays as it is. */
    static JsonNode choice(ObjectNode message, JsonNode ending, Map<String, String> finishReasons) {
        String said = ending.asString("");
        return Json.object().set("message", message).put("finish_reason", finishReasons.getOrDefault(said, said));
    }
}
