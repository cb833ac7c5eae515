package dev.toolbridge.internal.core.lowering;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.schema.Keywords;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/** Moves the keywords that a provider refuses into the description, where a model still reads them. */
final class KeywordPass {
    /** Later passes turn these into what the provider takes. */
    private static final Set<String> LEFT_FOR_LATER =
            Keywords.words("const additionalProperties patternProperties unevaluatedProperties");

    /** Annotations that tell a model something. Others are dropped. */
    private static final Set<String> INFORMATIVE =
            Keywords.words("format examples deprecated contentEncoding contentMediaType contentSchema");

    private KeywordPass() {}

    static @Nullable Lowered dropRefusedAnnotations(ObjectNode schema, SchemaPosition position) {
        String format = Json.string(schema, "format");
        if (format != null && !position.profile().formats.test(format)) {
            return position.lower(
                    position.moveToDescription(schema, "format", "refuses the format " + Excerpt.of(format)));
        }
        return drop(schema, position, keyword -> !Keywords.constrains(keyword));
    }

    static @Nullable Lowered dropRefusedConstraints(ObjectNode schema, SchemaPosition position) {
        if (position.profile().has(Profile.Rule.AT_MOST_ONE_ITEM_REQUIRED)
                && schema.path("minItems").asDouble(0) > 1) {
            return position.lower(position.moveToDescription(schema, "minItems", "takes only 0 or 1 there")
                    .put("minItems", 1));
        }
        return drop(schema, position, keyword -> !LEFT_FOR_LATER.contains(keyword));
    }

    private static @Nullable Lowered drop(ObjectNode schema, SchemaPosition position, Predicate<String> due) {
        List<String> refused = schema.propertyNames().stream()
                .filter(position.profile().keywords.negate().and(due))
                .toList();
        if (refused.isEmpty()) {
            return null;
        }
        ObjectNode accepted = Json.copy(schema).remove(refused);
        for (String keyword : refused) {
            if (Keywords.constrains(keyword) || INFORMATIVE.contains(keyword)) {
                DescriptionText.state(accepted, keyword, schema.get(keyword));
                position.note("moved " + keyword + " into the description", "refuses it");
            } else {
                position.note("removed " + Excerpt.of(keyword) + ", which constrains nothing", "refuses it");
            }
        }
        return position.lower(accepted);
    }
}
