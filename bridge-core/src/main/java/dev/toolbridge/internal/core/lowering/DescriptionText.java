package dev.toolbridge.internal.core.lowering;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.schema.KeywordPhrases;
import dev.toolbridge.internal.core.schema.Keywords;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.StringJoiner;
import java.util.stream.Collectors;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Says in a description, where a model still reads it, what a lowered schema can no longer say in keywords. */
final class DescriptionText {
    private static final int MAX_EXCERPT_LENGTH = 1_000;

    private DescriptionText() {}

    /** Adds what {@code keyword} would have said to the description of {@code schema}, which the caller must own. */
    static void state(ObjectNode schema, String keyword, JsonNode value) {
        if (Schemas.goesWithoutSaying(keyword, value)) {
            return;
        }
        String shown = switch (keyword) {
            // A model cannot guess the rest of an enum.
            case "enum" -> Json.text(value);
            // As JSON, each backslash would be doubled.
            case "pattern" -> Excerpt.of(value.stringValue(), MAX_EXCERPT_LENGTH);
            default -> excerpt(value);
        };
        boolean isRule =
                (Keywords.constrains(keyword) && !Schemas.CONDITIONALS.contains(keyword)) || keyword.equals("format");
        Keywords.describe(
                schema, isRule ? "It " + KeywordPhrases.phrase(keyword, shown) + "." : keyword + ": " + shown);
    }

    static String excerpt(JsonNode schema) {
        return Excerpt.of(Json.text(schema), MAX_EXCERPT_LENGTH);
    }

    /** Such as {@code It must fit exactly one of: {kind="file", path, mode?} or {kind="url", url}.} */
    static String union(String keyword, List<ObjectNode> objects) {
        String lead = keyword.equals("oneOf") ? "It must fit exactly one of: " : "It must fit at least one of: ";
        return objects.stream().map(DescriptionText::keysOf).collect(Collectors.joining(" or ", lead, "."));
    }

    private static String keysOf(ObjectNode object) {
        Set<String> required = Keywords.required(object);
        Set<String> names = new LinkedHashSet<>(object.path("properties").propertyNames());
        names.addAll(required);
        StringJoiner keys = new StringJoiner(", ", "{", "}");
        for (String name : names) {
            List<JsonNode> literals = Schemas.literals(object.path("properties").path(name));
            String tag = literals != null && literals.size() == 1 ? "=" + KeywordPhrases.quote(literals.get(0)) : "";
            keys.add(name + (required.contains(name) ? "" : "?") + tag);
        }
        String description = Json.string(object, "description");
        return description == null ? keys.toString() : keys + " (" + description + ")";
    }
}
