package dev.toolbridge.internal.conformance.completions;

import dev.toolbridge.internal.core.json.Json;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Adds up a stream as OpenAI's SDKs do: calls are told apart by index alone, and no deviation is repaired. */
final class Deltas {
    private static final Set<String> REPLACED = Set.of("role", "id", "type", "name");

    private Deltas() {}

    static JsonNode addUp(List<JsonNode> chunks) {
        ObjectNode choice = Json.object();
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
        return choice;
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
}
