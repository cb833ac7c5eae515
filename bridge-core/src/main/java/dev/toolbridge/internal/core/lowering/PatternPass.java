package dev.toolbridge.internal.core.lowering;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.schema.Loosening;
import java.util.List;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Moves a pattern that the provider cannot compile into the description. */
final class PatternPass {
    private static final String WHY = "refuses a feature of the pattern";
    private static final List<String> MAY_INVERT = List.of("not", "oneOf", "if", "contains");
    /** These refuse more when a keyword that evaluated something is taken away. */
    private static final List<String> DEPEND_ON_THE_REST = List.of("unevaluatedProperties", "unevaluatedItems");

    private PatternPass() {}

    static @Nullable Lowered dropRefused(ObjectNode schema, SchemaPosition position) {
        for (String keyword : DEPEND_ON_THE_REST) {
            if (schema.has(keyword) && reachesRefused(schema, position)) {
                return position.lower(position.moveToDescription(schema, keyword, WHY + " that it depends on"));
            }
        }
        for (String keyword : MAY_INVERT) {
            if (schema.has(keyword) && reachesRefused(Json.copy(schema).retain(keyword), position)) {
                ObjectNode relaxed = Json.copy(schema);
                ObjectNode removed = Loosening.makeSafe(relaxed, keyword);
                if (!removed.isEmpty()) {
                    removed.forEachEntry((name, value) -> DescriptionText.state(relaxed, name, value));
                    position.note("relaxed " + keyword, WHY + " that it depends on");
                    return position.lower(relaxed);
                }
            }
        }
        if (hasRefusedPattern(schema, position)) {
            return position.lower(position.moveToDescription(schema, "pattern", WHY));
        }
        if (hasRefusedKeyPattern(schema, position)) {
            return position.lower(
                    position.moveToDescription(schema, "patternProperties", WHY).put("additionalProperties", true));
        }
        return null;
    }

    private static boolean reachesRefused(JsonNode schema, SchemaPosition position) {
        return position.definitions().reachedFrom(schema).stream()
                .anyMatch(inner -> hasRefusedPattern(inner, position) || hasRefusedKeyPattern(inner, position));
    }

    private static boolean hasRefusedPattern(JsonNode schema, SchemaPosition position) {
        String pattern = Json.string(schema, "pattern");
        return pattern != null && !position.profile().patterns.test(pattern);
    }

    private static boolean hasRefusedKeyPattern(JsonNode schema, SchemaPosition position) {
        return !schema.path("patternProperties").propertyNames().stream().allMatch(position.profile().patterns);
    }
}
