package dev.toolbridge.internal.core.lowering;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.schema.JsonType;
import dev.toolbridge.internal.core.schema.Keywords;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Writes a lowered schema as Gemini's subset of OpenAPI 3.0 does. Values are not affected. It comes last, so that the
 * passes deal in JSON Schema alone.
 */
final class OpenApiSpelling {
    private OpenApiSpelling() {}

    static ObjectNode of(ObjectNode schema) {
        List<ObjectNode> all = branches(schema).toList();
        List<ObjectNode> spelled = all.stream()
                .filter(branch -> !Schemas.is(branch, JsonType.NULL))
                .map(OpenApiSpelling::spell)
                .toList();
        if (spelled.isEmpty()) {
            // There is no type for null alone.
            ObjectNode onlyNull =
                    spell(Schemas.annotations(all.get(0)).put("type", "string")).put("nullable", true);
            Keywords.describe(onlyNull, "It must be null.");
            return onlyNull;
        }
        if (spelled.size() < all.size()) {
            spelled.get(0).put("nullable", true);
        }
        return spelled.size() == 1
                ? spelled.get(0)
                : Json.object().set("anyOf", Json.array().addAll(spelled));
    }

    /** Nothing may stand beside {@code anyOf}, so a union's annotations go into each of its branches. */
    private static Stream<ObjectNode> branches(ObjectNode schema) {
        if (!schema.has("anyOf")) {
            return Stream.of(schema);
        }
        return schema.get("anyOf")
                .valueStream()
                .flatMap(branch -> branches((ObjectNode) branch))
                .map(branch -> annotate(branch, schema));
    }

    private static ObjectNode annotate(ObjectNode branch, ObjectNode union) {
        ObjectNode annotations = Schemas.annotations(union);
        JsonNode fallback = annotations.path("default");
        if (!fallback.isNull() && !JsonType.allowedBy(branch).contains(JsonType.of(fallback))) {
            annotations.remove("default");
        }
        return Intersection.of(annotations, branch);
    }

    private static ObjectNode spell(ObjectNode shape) {
        ObjectNode spelled = Json.object();
        Json.without(shape, "additionalProperties")
                .forEachEntry((keyword, value) ->
                        spelled.set(keyword, Keywords.mapSubschemas(keyword, value, inner -> of((ObjectNode) inner))));
        return spelled.put("type", shape.get("type").stringValue().toUpperCase(Locale.ROOT));
    }
}
