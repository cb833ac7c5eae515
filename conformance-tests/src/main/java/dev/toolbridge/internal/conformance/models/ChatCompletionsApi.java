package dev.toolbridge.internal.conformance.models;

import dev.toolbridge.internal.conformance.check.Failed;
import dev.toolbridge.internal.core.json.Json;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** OpenAI's Chat Completions. As in its SDKs, a stream's calls are told apart by index alone. */
final class ChatCompletionsApi implements ModelApi {
    private static final Set<String> REPLACED = Set.of("role", "id", "type", "name");

    @Override
    public String name() {
        return "openai";
    }

    @Override
    public String path(String model, boolean streamed) {
        return "/chat/completions";
    }

    @Override
    public String historyField() {
        return "messages";
    }

    @Override
    public ObjectNode request(ObjectNode chat) {
        return Json.copy(chat);
    }

    @Override
    public List<JsonNode> results(List<Result> results) {
        return results.stream()
                .<JsonNode>map(result -> Messages.result(result.id(), result.text()))
                .toList();
    }

    @Override
    public JsonNode addUp(List<JsonNode> chunks) {
        ObjectNode body = Json.object();
        ObjectNode choice = body.putArray("choices").addObject();
        ObjectNode message = choice.putObject("message");
        Map<Integer, ObjectNode> calls = new TreeMap<>();
        for (JsonNode chunk : chunks) {
            JsonNode part = chunk.at("/choices/0");
            if (part.hasNonNull("finish_reason")) {
                choice.set("finish_reason", part.path("finish_reason"));
            }
            merge(message, Json.without(part.path("delta"), "tool_calls"));
            for (JsonNode delta : part.at("/delta/tool_calls")) {
                merge(
                        calls.computeIfAbsent(delta.path("index").asInt(0), index -> Json.object()),
                        Json.without(delta, "index"));
            }
        }
        if (!calls.isEmpty()) {
            message.putArray("tool_calls").addAll(calls.values());
        }
        return body;
    }

    private static void merge(ObjectNode sum, JsonNode delta) {
        delta.forEachEntry((key, value) -> {
            if (value.isObject()) {
                ObjectNode inner = Json.objectAt(sum, key);
                sum.set(key, inner);
                merge(inner, value);
            } else if (value.isString()
                    && (!REPLACED.contains(key) || value.asString().isEmpty())) {
                sum.put(key, sum.path(key).asString("") + value.asString());
            } else if (!value.isNull()) {
                sum.set(key, value);
            }
        });
    }

    @Override
    public void checkOrder(List<JsonNode> chunks) {
        long endings = chunks.stream()
                .filter(chunk ->
                        !chunk.at("/choices/0/finish_reason").asString("").isEmpty())
                .count();
        Failed.unless(endings == 1, "the stream ends " + endings + " times with a finish_reason");
    }

    @Override
    public JsonNode choice(JsonNode body) {
        Failed.unless(body.at("/choices/0").isObject(), "the answer has no choices");
        return body.at("/choices/0");
    }

    @Override
    public List<JsonNode> turn(JsonNode body) {
        return List.of(body.at("/choices/0/message"));
    }
}
