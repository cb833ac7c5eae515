package dev.toolbridge.internal.core.lowering;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.schema.JsonType;
import dev.toolbridge.internal.core.schema.Keywords;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Merges two schemas that must both hold into one. The result accepts all that both accept, and perhaps more. Only the
 * top level is merged: where both constrain a property or an item, that gets an {@code allOf} of its own.
 */
final class Intersection {
    private static final List<List<String>> INSEPARABLE =
            List.of(List.of("if", "then", "else"), List.of("contains", "minContains", "maxContains"));

    private Intersection() {}

    static ObjectNode of(ObjectNode first, ObjectNode second) {
        ObjectNode merged = withOtherValuesOf(second, first);
        ObjectNode rest = withOtherValuesOf(first, second);
        for (List<String> group : INSEPARABLE) {
            if (Schemas.hasAny(first, group) && Schemas.hasAny(second, group)) {
                Json.copy(second)
                        .retain(group)
                        .forEachEntry((keyword, value) -> DescriptionText.state(merged, keyword, value));
                rest.remove(group);
            }
        }
        rest.forEachEntry((keyword, theirs) -> {
            JsonNode ours = merged.get(keyword);
            if (ours == null) {
                merged.set(keyword, theirs);
            } else if (!ours.equals(theirs)) {
                reconcile(merged, keyword, ours, theirs);
            }
        });
        Set<JsonType> types = JsonType.allowedBy(first);
        types.retainAll(JsonType.allowedBy(second));
        if (types.isEmpty() || Schemas.acceptsNothing(second) || shareNoLiteral(first, second)) {
            merged.set("not", Json.object());
        } else if (merged.has("type")) {
            merged.set("type", Types.spell(types));
        }
        if (merged.has("const")
                && merged.has("enum")
                && merged.get("enum").valueStream().anyMatch(merged.get("const")::equals)) {
            merged.remove("enum");
        }
        return merged;
    }

    private static boolean shareNoLiteral(ObjectNode first, ObjectNode second) {
        List<JsonNode> ours = Schemas.literals(first);
        List<JsonNode> theirs = Schemas.literals(second);
        return ours != null
                && theirs != null
                && Collections.disjoint(
                        ours.stream().map(Types::identity).collect(Collectors.toSet()),
                        theirs.stream().map(Types::identity).toList());
    }

    /** A copy of {@code schema} whose properties obey the {@code additionalProperties} of {@code other} where it applies. */
    private static ObjectNode withOtherValuesOf(ObjectNode other, ObjectNode schema) {
        if (!(other.get("additionalProperties") instanceof ObjectNode values)
                || Schemas.acceptsAll(values)
                || other.has("patternProperties")
                || !Schemas.listsProperties(schema)) {
            return Json.copy(schema);
        }
        ObjectNode properties = Json.object();
        schema.get("properties")
                .forEachEntry((name, property) ->
                        properties.set(name, other.path("properties").has(name) ? property : both(property, values)));
        return Json.copy(schema).set("properties", properties);
    }

    private static void reconcile(ObjectNode merged, String keyword, JsonNode ours, JsonNode theirs) {
        switch (keyword) {
            case "type" -> {}
            case "description" -> Keywords.describe(merged, theirs.stringValue());
            case "required", "allOf" -> merged.set(keyword, union(ours, theirs));
            case "$ref", "anyOf", "oneOf" ->
                merged.set(
                        "allOf",
                        union(
                                merged.path("allOf"),
                                Json.array().add(Json.object().set(keyword, theirs))));
            case "items", "additionalProperties" -> merged.set(keyword, both(ours, theirs));
            case "properties", "patternProperties" -> merged.set(keyword, byName((ObjectNode) ours, theirs));
            // What the inner one lets through, the outer one never sees.
            case "unevaluatedProperties" -> merged.set(keyword, Schemas.anyOf(List.of(ours, theirs)));
            case "prefixItems" -> merged.set(keyword, byPosition(ours, theirs));
            case "enum" -> merged.set(keyword, common(ours, theirs));
            case "minimum", "exclusiveMinimum", "minLength", "minItems", "minProperties" ->
                merged.set(keyword, ours.decimalValue().compareTo(theirs.decimalValue()) > 0 ? ours : theirs);
            case "maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties" ->
                merged.set(keyword, ours.decimalValue().compareTo(theirs.decimalValue()) < 0 ? ours : theirs);
            default -> {
                if (Keywords.constrains(keyword)) {
                    DescriptionText.state(merged, keyword, theirs);
                }
            }
        }
    }

    private static JsonNode both(JsonNode ours, JsonNode theirs) {
        if (ours.equals(theirs) || Schemas.acceptsNothing(ours)) {
            return ours;
        }
        return Schemas.acceptsNothing(theirs)
                ? theirs
                : Json.object().set("allOf", union(members(ours), members(theirs)));
    }

    private static JsonNode members(JsonNode schema) {
        return schema.size() == 1 && schema.has("allOf")
                ? schema.get("allOf")
                : Json.array().add(schema);
    }

    private static ArrayNode union(JsonNode ours, JsonNode theirs) {
        return Json.array()
                .addAll(Stream.concat(ours.valueStream(), theirs.valueStream())
                        .distinct()
                        .toList());
    }

    private static JsonNode common(JsonNode ours, JsonNode theirs) {
        Set<Object> allowed = theirs.valueStream().map(Types::identity).collect(Collectors.toSet());
        List<JsonNode> common = ours.valueStream()
                .filter(value -> allowed.contains(Types.identity(value)))
                .toList();
        return common.isEmpty() ? ours : Json.array().addAll(common);
    }

    private static ObjectNode byName(ObjectNode ours, JsonNode theirs) {
        ObjectNode merged = Json.copy(ours);
        theirs.forEachEntry((name, schema) -> merged.set(name, ours.has(name) ? both(ours.get(name), schema) : schema));
        return merged;
    }

    private static ArrayNode byPosition(JsonNode ours, JsonNode theirs) {
        ArrayNode merged = Json.array();
        for (int i = 0; ours.has(i) || theirs.has(i); i++) {
            merged.add(both((ours.has(i) ? ours : theirs).get(i), (theirs.has(i) ? theirs : ours).get(i)));
        }
        return merged;
    }
}
