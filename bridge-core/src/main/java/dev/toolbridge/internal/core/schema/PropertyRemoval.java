package dev.toolbridge.internal.core.schema;

import dev.toolbridge.internal.core.json.Json;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import java.util.List;
import java.util.Set;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Takes properties out of an object's schema, so that it describes the object without them. */
public final class PropertyRemoval {
    /** What these hold describes the same object. */
    private static final Set<String> IN_PLACE = Keywords.words("allOf anyOf oneOf if then else not dependentSchemas");

    private static final int MAX_INLINED_DEFINITIONS = 200;

    private final Collection<String> names;
    private final ObjectNode definitions;
    private int inlined;
    private int removals;

    private PropertyRemoval(Collection<String> names, ObjectNode definitions) {
        this.names = names;
        this.definitions = definitions;
    }

    /** The same instance if it does not mention {@code names}. */
    public static ObjectNode without(Collection<String> names, ObjectNode schema) {
        boolean composed = schema.has("$ref")
                || schema.has("dependencies")
                || IN_PLACE.stream().anyMatch(schema::has);
        CanonicalSchema canonical = composed ? CanonicalSchema.of(schema) : null;
        PropertyRemoval removal =
                new PropertyRemoval(names, canonical == null ? Json.object() : canonical.definitions());
        ObjectNode reduced = (ObjectNode) removal.reduce(canonical == null ? schema : canonical.root());
        if (removal.removals == 0) {
            return schema;
        }
        ObjectNode used = removal.definitionsUsedBy(reduced);
        return used.isEmpty() ? reduced : reduced.set("$defs", used);
    }

    private JsonNode reduce(JsonNode written) {
        if (!(written instanceof ObjectNode original)) {
            return written;
        }
        ObjectNode schema = Json.copy(original);
        for (String keyword : List.of("properties", "dependentRequired", "dependentSchemas")) {
            if (names.stream().anyMatch(schema.path(keyword)::has)) {
                removals++;
                schema.set(keyword, Json.without(schema.get(keyword)).remove(names));
            }
        }
        if (schema.path("required").isArray()) {
            schema.set("required", withoutNames(schema.get("required")));
        }
        if (schema.get("dependentRequired") instanceof ObjectNode dependents) {
            ObjectNode reduced = schema.putObject("dependentRequired");
            dependents.forEachEntry((key, needed) -> reduced.set(key, withoutNames(needed)));
        }
        schema.remove("minProperties");
        for (String keyword : IN_PLACE) {
            if (schema.has(keyword)) {
                int before = removals;
                schema.set(keyword, Keywords.mapSubschemas(keyword, schema.get(keyword), this::reduce));
                if (removals > before) {
                    Loosening.makeSafe(schema, keyword);
                }
            }
        }
        return withReferenceReduced(schema);
    }

    /** The definition may describe other objects too, so a changed copy stands in for it. */
    private ObjectNode withReferenceReduced(ObjectNode schema) {
        String name = CanonicalSchema.referenceIn(schema);
        if (name == null || inlined++ >= MAX_INLINED_DEFINITIONS) {
            return schema;
        }
        int before = removals;
        JsonNode target = reduce(definitions.get(name));
        if (removals > before) {
            schema.remove("$ref");
            schema.set(
                    "allOf", Json.array().addAll(schema.path("allOf").values()).add(target));
        }
        return schema;
    }

    private JsonNode withoutNames(JsonNode list) {
        List<JsonNode> kept = list.valueStream()
                .filter(name -> !names.contains(name.stringValue("")))
                .toList();
        removals += list.size() - kept.size();
        return Json.array().addAll(kept);
    }

    private ObjectNode definitionsUsedBy(JsonNode root) {
        ObjectNode used = Json.object();
        Deque<JsonNode> waiting = new ArrayDeque<>(definitions.isEmpty() ? List.of() : List.of(root));
        while (!waiting.isEmpty()) {
            JsonNode schema = waiting.remove();
            schema.forEachEntry((keyword, value) -> waiting.addAll(Keywords.subschemas(keyword, value)));
            String name = CanonicalSchema.referenceIn(schema);
            if (name != null && used.putIfAbsent(name, definitions.get(name)) == null) {
                waiting.add(definitions.get(name));
            }
        }
        return used;
    }
}
