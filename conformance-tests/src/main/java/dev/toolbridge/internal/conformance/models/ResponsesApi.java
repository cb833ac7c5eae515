package dev.toolbridge.internal.conformance.models;

import dev.toolbridge.internal.conformance.check.Failed;
import dev.toolbridge.internal.core.json.Json;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** OpenAI's Responses. */
final class ResponsesApi implements ModelApi {
    private static final Set<String> ENDINGS = Set.of("response.completed", "response.incomplete");

    @Override
    public String name() {
        return "responses";
    }

    @Override
    public String path(String model, boolean streamed) {
        return "/responses";
    }

    @Override
    public String historyField() {
        return "input";
    }

    @Override
    public ObjectNode request(ObjectNode chat) {
        ObjectNode request = Json.without(chat, "messages", "tools")
                .set("input", chat.path("messages").deepCopy());
        // Without the flag, this API makes a tool strict if it can.
        chat.path("tools")
                .forEach(tool -> request.withArrayProperty("tools")
                        .add(function(tool)
                                .put("strict", tool.at("/function/strict").asBoolean(false))));
        return chat.path("tool_choice").isObject()
                ? request.set("tool_choice", function(chat.path("tool_choice")))
                : request;
    }

    private static ObjectNode function(JsonNode nested) {
        return Json.object().put("type", "function").setAll(Json.without(nested.path("function")));
    }

    @Override
    public List<JsonNode> results(List<Result> results) {
        return results.stream()
                .<JsonNode>map(result -> Json.object()
                        .put("type", "function_call_output")
                        .put("call_id", result.id())
                        .put("output", result.text()))
                .toList();
    }

    @Override
    public JsonNode addUp(List<JsonNode> events) {
        JsonNode last = events.isEmpty() ? Json.object() : events.get(events.size() - 1);
        Failed.unless(
                ENDINGS.contains(Messages.type(last)),
                "the stream ends with " + last.path("type") + ", not response.completed");
        return last.path("response");
    }

    @Override
    public void checkOrder(List<JsonNode> events) {
        JsonNode output = addUp(events).path("output");
        Failed.unless(
                Messages.type(events.get(0)).equals("response.created"),
                "the stream does not start with response.created");
        Map<Integer, StringBuilder> open = new HashMap<>();
        int started = 0;
        long sequence = -1;
        for (JsonNode event : events) {
            String type = Messages.type(event);
            Failed.unless(
                    event.path("sequence_number").asLong(-1) > sequence,
                    "the sequence_number of " + type + " is missing or does not rise");
            sequence = event.path("sequence_number").asLong();
            int index = event.path("output_index").asInt(-1);
            if (type.equals("response.output_item.added")) {
                Failed.unless(index == started, "item " + started + " starts under the index " + index);
                open.put(started++, new StringBuilder());
            } else if (event.has("output_index")) {
                StringBuilder arguments = open.get(index);
                if (arguments == null) {
                    throw new Failed(type + " is about item " + index + ", which is not open");
                } else if (type.equals("response.function_call_arguments.delta")) {
                    arguments.append(event.path("delta").asString(""));
                } else if (type.equals("response.output_item.done")) {
                    Failed.unless(
                            arguments.isEmpty()
                                    || event.at("/item/arguments").asString("").contentEquals(arguments),
                            "the deltas of item " + index + " do not add up to its arguments");
                    open.remove(index);
                }
            }
        }
        Failed.unless(open.isEmpty(), "the stream ends with the items " + open.keySet() + " open");
        Failed.unless(
                output.size() == started, started + " items were streamed, and the response has " + output.size());
    }

    @Override
    public JsonNode choice(JsonNode body) {
        Failed.unless(body.path("output").isArray(), "the answer has no output");
        ObjectNode message = Json.object().put("role", "assistant");
        for (JsonNode item : body.path("output")) {
            if (Messages.type(item).equals("function_call")) {
                Messages.addCall(message, item.path("call_id"), item.path("name"), item.path("arguments"));
            } else if (Messages.type(item).equals("message")) {
                message.set("role", item.get("role"));
                item.path("content").forEach(part -> Messages.addText(message, part.path("text")));
            }
        }
        return Messages.choice(message, body.path("status"), Map.of("completed", "stop", "incomplete", "length"));
    }

    @Override
    public List<JsonNode> turn(JsonNode body) {
        return body.path("output").valueStream().toList();
    }
}
