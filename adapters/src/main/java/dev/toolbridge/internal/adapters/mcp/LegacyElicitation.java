package dev.toolbridge.internal.adapters.mcp;

import dev.toolbridge.internal.core.json.Json;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Elicitation forms for hosts before 2025-11-25, which know neither titled choices nor choosing several. */
final class LegacyElicitation {
    private static final String SEPARATOR = ",";

    private LegacyElicitation() {}

    static ObjectNode simplify(ObjectNode params) {
        ObjectNode schema = Json.objectAt(params, "requestedSchema");
        ObjectNode fields = Json.object();
        schema.path("properties").forEachEntry((name, field) -> fields.set(name, simplifyField(field)));
        return Json.without(params, "mode")
                .set("requestedSchema", Json.copy(schema).set("properties", fields));
    }

    /** Turns the text given for a choice of several back into a list, and fills in defaults, which these hosts ignore. */
    static ObjectNode restore(ObjectNode params, ObjectNode answer) {
        if (!(answer.get("content") instanceof ObjectNode given)) {
            return answer;
        }
        ObjectNode content = Json.copy(given);
        params.path("requestedSchema").path("properties").forEachEntry((name, field) -> {
            if (!given.has(name) && field.has("default")) {
                content.set(name, field.get("default"));
            }
            String text = Json.string(given, name);
            if (text != null && choosesSeveral(field)) {
                ArrayNode chosen = content.putArray(name);
                Arrays.stream(text.split(SEPARATOR, -1))
                        .map(String::strip)
                        .filter(choice -> !choice.isEmpty())
                        .forEach(chosen::add);
            }
        });
        return Json.copy(answer).set("content", content);
    }

    private static JsonNode simplifyField(JsonNode field) {
        if (choosesSeveral(field)) {
            JsonNode items = field.path("items");
            List<JsonNode> choices = items.has("enum")
                    ? items.path("enum").valueStream().toList()
                    : items.path("anyOf").findValues("const");
            String hint = choices.stream()
                    .map(choice -> choice.asString(""))
                    .collect(Collectors.joining(SEPARATOR + " ", " Any of these, separated by commas: ", ""));
            return Json.without(field, "items", "minItems", "maxItems", "default")
                    .put("type", "string")
                    .put("description", (field.path("description").asString("") + hint).strip());
        }
        if (!field.has("oneOf")) {
            return field;
        }
        ObjectNode plain = Json.without(field, "oneOf");
        plain.putArray("enum").addAll(field.path("oneOf").findValues("const"));
        plain.putArray("enumNames").addAll(field.path("oneOf").findValues("title"));
        return plain;
    }

    private static boolean choosesSeveral(JsonNode field) {
        return "array".equals(Json.string(field, "type"));
    }
}
