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

    static @Nullable Lowered dropRefused(ObjectNode schema, SchemaPosition site) {
        for (String keyword : DEPEND_ON_THE_REST) {
            if (schema.has(keyword) && reachesRefused(schema, site)) {
                return site.lower(site.moveToDescription(schema, keyword, WHY + " that it depends on"));
            }
        }
        for (String keyword : MAY_INVERT) {
            if (schema.has(keyword) && reachesRefused(Json.copy(schema).retain(keyword), site)) {
                ObjectNode relaxed = Json.copy(schema);
                ObjectNode removed = Loosening.makeSafe(relaxed, keyword);
                if (!removed.isEmpty()) {
                    removed.forEachEntry((name, value) -> Prose.state(relaxed, name, value));
                    site.note("relaxed " + keyword, WHY + " that it depends on");
                    return site.lower(relaxed);
                }
            }
        }
        if (hasRefusedPattern(schema, site)) {
            return site.lower(site.moveToDescription(schema, "pattern", WHY));
        }
        if (hasRefusedKeyPattern(schema, site)) {
            return site.lower(
                    site.moveToDescription(schema, "patternProperties", WHY).put("additionalProperties", true));
        }
        return null;
    }

    private static boolean reachesRefused(JsonNode schema, SchemaPosition site) {
        return site.definitions().reachedFrom(schema).stream()
                .anyMatch(inner -> hasRefusedPattern(inner, site) || hasRefusedKeyPattern(inner, site));
    }

    private static boolean hasRefusedPattern(JsonNode schema, SchemaPosition site) {
        String pattern = Json.string(schema, "pattern");
        return pattern != null && !site.profile().patterns.test(pattern);
    }

    private static boolean hasRefusedKeyPattern(JsonNode schema, SchemaPosition site) {
        return !schema.path("patternProperties").propertyNames().stream().allMatch(site.profile().patterns);
    }
}
