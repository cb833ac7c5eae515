package dev.toolbridge.internal.netty.app.demo;

import dev.toolbridge.internal.core.json.Json;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Stands in for a language model: takes the next turn of a Chat Completions conversation by the {@link Script}. */
final class ScriptedModel {
    private static final String LABEL = "(Scripted demo model: no AI, and its prices are made up.)";

    private ScriptedModel() {}

    /** The assistant's message. */
    static ObjectNode reply(JsonNode request) {
        List<String> told = new ArrayList<>();
        Map<String, String> toolsByCall = new HashMap<>();
        String asked = "";
        for (JsonNode message : request.path("messages")) {
            message.path("tool_calls")
                    .forEach(call -> toolsByCall.put(
                            call.path("id").asString(""),
                            call.at("/function/name").asString("")));
            String role = message.path("role").asString("");
            if (role.equals("tool")) {
                String tool =
                        toolsByCall.getOrDefault(message.path("tool_call_id").asString(""), "The tool");
                told.add(Script.tell(tool, lastText(message)));
            } else if (role.equals("user")) {
                asked = lastText(message);
                told.clear();
            }
        }
        return told.isEmpty() ? calling(Script.calls(asked), request) : saying(String.join("\n", told), request);
    }

    /** Agents put their context before their user's words. */
    private static String lastText(JsonNode message) {
        JsonNode content = message.path("content");
        return content.isString()
                ? content.stringValue()
                : content.valueStream()
                        .map(part -> part.path("text").asString(""))
                        .reduce("", (earlier, later) -> later.isBlank() ? earlier : later);
    }

    private static ObjectNode calling(List<Script.Call> calls, JsonNode request) {
        if (calls.isEmpty()) {
            return saying(Script.HELP, request);
        }
        String wanted = calls.get(0).tool();
        Optional<String> offered = request.path("tools")
                .valueStream()
                .map(tool -> tool.at("/function/name").asString(""))
                .filter(name -> Script.isNamed(name, wanted))
                .findFirst();
        if (offered.isEmpty() || "none".equals(Json.string(request, "tool_choice"))) {
            return saying("That needs the tool " + wanted + ", which this request does not let me call.", request);
        }
        ObjectNode message = Json.object().put("role", "assistant").putNull("content");
        ArrayNode list = message.putArray("tool_calls");
        for (Script.Call call : calls) {
            list.addObject()
                    .put("id", "call_" + UUID.randomUUID().toString().replace("-", ""))
                    .put("type", "function")
                    .putObject("function")
                    .put("name", offered.get())
                    .put("arguments", call.arguments());
        }
        return message;
    }

    private static ObjectNode saying(String words, JsonNode request) {
        String text = words + "\n\n" + LABEL;
        JsonNode format = request.path("response_format");
        String content = switch (format.path("type").asString("")) {
            case "json_object" -> Json.text(Json.object().put("answer", text));
            case "json_schema" -> Json.text(shaped(text, format.at("/json_schema/schema")));
            default -> text;
        };
        return Json.object().put("role", "assistant").put("content", content);
    }

    /** A value of a simple schema's shape, whose strings are {@code text}. gemini-cli asks for one to pick a model. */
    private static JsonNode shaped(String text, JsonNode schema) {
        ArrayNode nodes = Json.array();
        if (schema.path("enum").has(0)) {
            return schema.path("enum").get(0);
        }
        JsonNode type = schema.path("type");
        return switch ((type.isArray() ? type.path(0) : type).asString("string")) {
            case "object" -> {
                ObjectNode object = Json.object();
                schema.path("properties").forEachEntry((name, property) -> object.set(name, shaped(text, property)));
                yield object;
            }
            case "array" -> nodes.add(shaped(text, schema.path("items")));
            case "integer", "number" ->
                schema.path("minimum").isNumber() ? schema.path("minimum") : nodes.numberNode(1);
            case "boolean" -> nodes.booleanNode(false);
            default -> nodes.stringNode(text);
        };
    }
}
