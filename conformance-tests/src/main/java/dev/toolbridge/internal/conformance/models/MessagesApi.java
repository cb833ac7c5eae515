package dev.toolbridge.internal.conformance.models;

import dev.toolbridge.internal.conformance.check.Failed;
import dev.toolbridge.internal.conformance.wire.Reply;
import dev.toolbridge.internal.core.json.Json;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Anthropic's Messages. */
final class MessagesApi implements ModelApi {
    /** The API has no default. This leaves room for a model that thinks first. */
    private static final int MAX_TOKENS = 4_096;

    private static final Map<String, String> ENDINGS =
            Map.of("end_turn", "stop", "tool_use", "tool_calls", "max_tokens", "length", "refusal", "content_filter");

    @Override
    public String name() {
        return "anthropic";
    }

    @Override
    public String path(String model, boolean streamed) {
        return "/messages";
    }

    @Override
    public Map<String, String> headers() {
        return Map.of("anthropic-version", "2023-06-01");
    }

    @Override
    public String historyField() {
        return "messages";
    }

    @Override
    public ObjectNode request(ObjectNode chat) {
        ObjectNode request = Json.without(chat.deepCopy(), "tools", "tool_choice", "parallel_tool_calls")
                .put("max_tokens", MAX_TOKENS);
        chat.path("tools")
                .forEach(tool -> request.withArrayProperty("tools")
                        .add(Json.without(tool.path("function"), "parameters")
                                .set("input_schema", tool.at("/function/parameters"))));
        JsonNode choice = chat.path("tool_choice");
        if (choice.isObject()) {
            request.putObject("tool_choice").put("type", "tool").set("name", choice.at("/function/name"));
        } else if (choice.isString()) {
            request.putObject("tool_choice").put("type", choice.asString().replace("required", "any"));
        } else if (!chat.path("parallel_tool_calls").asBoolean(true)) {
            request.putObject("tool_choice").put("type", "auto").put("disable_parallel_tool_use", true);
        }
        return request;
    }

    @Override
    public List<JsonNode> results(List<Result> results) {
        ObjectNode message = Json.object().put("role", "user");
        results.forEach(result -> message.withArrayProperty("content")
                .addObject()
                .put("type", "tool_result")
                .put("tool_use_id", result.id())
                .put("content", result.text()));
        return List.of(message);
    }

    @Override
    public JsonNode addUp(List<JsonNode> events) {
        ObjectNode message = Json.object();
        Map<Integer, ObjectNode> blocks = new TreeMap<>();
        for (JsonNode event : events) {
            int index = event.path("index").asInt(0);
            switch (Messages.type(event)) {
                case "message_start" -> message.setAll(Json.without(event.path("message")));
                case "message_delta" ->
                    message.setAll(Json.without(event.path("delta")))
                            .set(
                                    "usage",
                                    Json.without(message.path("usage")).setAll(Json.without(event.path("usage"))));
                case "content_block_start" -> blocks.put(index, Json.without(event.path("content_block")));
                case "content_block_delta" -> {
                    ObjectNode block = blocks.computeIfAbsent(index, unused -> Json.object());
                    Json.without(event.path("delta"), "type", "citation")
                            .forEachEntry((key, piece) ->
                                    block.put(key, block.path(key).asString("") + piece.asString("")));
                }
                default -> {}
            }
        }
        for (ObjectNode block : blocks.values()) {
            String input = block.path("partial_json").asString("");
            block.remove("partial_json");
            if (!input.isEmpty()) {
                Failed.unless(
                        !Reply.jsonOrMissing(input).isMissingNode(), "the deltas of a call do not add up to JSON");
                block.set("input", Json.parse(input));
            }
        }
        return message.set("content", Json.array().addAll(blocks.values()));
    }

    @Override
    public void checkOrder(List<JsonNode> events) {
        List<String> types = events.stream()
                .map(Messages::type)
                .filter(type -> !type.equals("ping"))
                .toList();
        Failed.unless(types.lastIndexOf("message_start") == 0, "the stream does not start with its only message_start");
        Failed.unless(
                types.indexOf("message_stop") == types.size() - 1,
                "the stream does not end with its only message_stop");
        Set<Integer> open = new HashSet<>();
        int started = 0;
        for (JsonNode event : events) {
            String type = Messages.type(event);
            int index = event.path("index").asInt(-1);
            if (type.equals("content_block_start")) {
                Failed.unless(index == started, "block " + started + " starts under the index " + index);
                open.add(started++);
            } else if (type.startsWith("content_block_")) {
                Failed.unless(
                        type.endsWith("stop") ? open.remove(index) : open.contains(index),
                        type + " is about block " + index + ", which is not open");
            }
        }
        Failed.unless(open.isEmpty(), "the stream ends with the blocks " + open + " open");
    }

    @Override
    public JsonNode choice(JsonNode body) {
        Failed.unless(body.path("content").isArray(), "the answer has no content");
        ObjectNode message = Json.object().set("role", body.get("role"));
        for (JsonNode block : body.path("content")) {
            if (Messages.type(block).equals("tool_use")) {
                Messages.addCall(message, block.path("id"), block.path("name"), Messages.asText(block.path("input")));
            }
            Messages.addText(message, block.path("text"));
        }
        return Messages.choice(message, body.path("stop_reason"), ENDINGS);
    }

    @Override
    public List<JsonNode> turn(JsonNode body) {
        return List.of(Json.without(body).retain("role", "content"));
    }
}
