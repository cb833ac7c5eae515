package dev.toolbridge.internal.core.lowering;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.schema.Keywords;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;

/**
 * A subschema that only applies in some cases is not sent to the provider, but it may list keys inside a property or an
 * item. The object there is about to be closed, and must learn of those keys first.
 */
final class PossibleKeys {
    private PossibleKeys() {}

    /** A schema that accepts what {@code certain} does, and declares the keys that any of {@code possible} lists. */
    static JsonNode add(JsonNode certain, Collection<JsonNode> possible, SchemaPosition position) {
        if (!position.profile().has(Profile.Rule.EXPLICIT_SHAPES)
                || Types.isScalar(certain)
                || Schemas.acceptsNothing(certain)) {
            return certain;
        }
        ArrayNode cases = Json.array();
        possible.stream()
                .distinct()
                .filter(schema -> !schema.equals(certain))
                .filter(schema ->
                        position.definitions().reachedFrom(schema).stream().anyMatch(Schemas::listsProperties))
                .forEach(cases::add);
        return cases.isEmpty()
                ? certain
                : Intersection.of(Schemas.asObject(certain), Json.object().set("anyOf", cases.add(Json.object())));
    }

    /** The subschemas by which {@code object} may constrain the key {@code name} without listing it. */
    static List<JsonNode> ofKey(JsonNode object, String name) {
        List<JsonNode> schemas =
                new ArrayList<>(object.path("patternProperties").values());
        if (!object.path("properties").has(name)) {
            object.optional("additionalProperties")
                    .or(() -> object.optional("unevaluatedProperties"))
                    .ifPresent(schemas::add);
        }
        return schemas;
    }

    /** The subschemas by which {@code array} may constrain an item, apart from its own {@code items}. */
    static List<JsonNode> ofItem(JsonNode array, SchemaPosition position) {
        List<JsonNode> schemas = new ArrayList<>();
        array.optional("contains").ifPresent(schemas::add);
        for (String keyword : List.of("then", "else")) {
            for (JsonNode inner : position.definitions().reachedFrom(array.path(keyword))) {
                Stream.of("items", "prefixItems", "contains")
                        .filter(inner::has)
                        .forEach(holder -> schemas.addAll(Keywords.subschemas(holder, inner.get(holder))));
            }
        }
        return schemas;
    }
}
