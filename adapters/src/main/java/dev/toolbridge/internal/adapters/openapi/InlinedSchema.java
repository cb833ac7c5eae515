package dev.toolbridge.internal.adapters.openapi;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.schema.CanonicalSchema;
import dev.toolbridge.internal.core.schema.Keywords;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.Set;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * A tool's schema in 2020-12, for a place in an OpenAPI description.
 *
 * <p>Clients cut an operation's schema out for a model and leave the components behind, so definitions are written out
 * where they are used. One that is recursive or too large stays a component, and its reference stands in an {@code
 * allOf}: Open WebUI follows a property's bare reference without looking for a cycle.
 */
final class InlinedSchema {
    private static final String COMPONENTS = "#/components/schemas/";
    private static final int MAX_NESTED_DEFINITIONS = 8;
    private static final int MAX_SUBSCHEMAS = 2_000;

    private final ObjectNode definitions;
    private final String prefix;
    private final Set<String> beingWritten = new HashSet<>();
    private final Set<String> linked = new HashSet<>();
    private final Deque<String> toPublish = new ArrayDeque<>();
    private int subschemasLeft = MAX_SUBSCHEMAS;

    private InlinedSchema(ObjectNode definitions, String prefix) {
        this.definitions = definitions;
        this.prefix = prefix;
    }

    /** Adds the definitions that the result still refers to to {@code components}, with {@code prefix} before their names. */
    static ObjectNode of(ObjectNode schema, String prefix, ObjectNode components) {
        CanonicalSchema canonical = CanonicalSchema.of(schema);
        InlinedSchema inlined = new InlinedSchema(canonical.definitions(), prefix);
        ObjectNode root = (ObjectNode) inlined.write(canonical.root());
        inlined.subschemasLeft = 0;
        while (!inlined.toPublish.isEmpty()) {
            String name = inlined.toPublish.remove();
            components.set(prefix + name, inlined.write(inlined.definitions.path(name)));
        }
        return root;
    }

    private JsonNode write(JsonNode schema) {
        if (!schema.isObject()) {
            return schema;
        }
        subschemasLeft--;
        ObjectNode copy = Json.object();
        // A discriminator's mapping would point at schemas that have moved, and the branches decide validity without
        // it.
        Json.without(schema, "$ref", "discriminator")
                .forEachEntry(
                        (keyword, value) -> copy.set(keyword, Keywords.mapSubschemas(keyword, value, this::write)));
        String name = CanonicalSchema.referenceIn(schema);
        if (name == null) {
            return copy;
        }
        if (subschemasLeft <= 0 || beingWritten.size() == MAX_NESTED_DEFINITIONS || !beingWritten.add(name)) {
            return alsoRequiring(copy, link(name));
        }
        JsonNode target = write(definitions.path(name));
        beingWritten.remove(name);
        return target instanceof ObjectNode keywords && constrainsNoFurther(copy, keywords)
                ? keywords.setAll(copy)
                : alsoRequiring(copy, target);
    }

    private ObjectNode link(String name) {
        if (linked.add(name)) {
            toPublish.add(name);
        }
        return Json.object().put("$ref", COMPONENTS + prefix + name);
    }

    /** Keywords depend on their neighbours, so apart from the type, those of two schemas cannot be mixed. */
    private static boolean constrainsNoFurther(ObjectNode beside, ObjectNode target) {
        return beside.propertyNames().stream()
                .filter(Keywords::constrains)
                .allMatch(keyword -> keyword.equals("type")
                        && (!target.has(keyword) || target.get(keyword).equals(beside.get(keyword))));
    }

    private static ObjectNode alsoRequiring(ObjectNode schema, JsonNode other) {
        schema.withArrayProperty("allOf").add(other);
        return schema;
    }
}
