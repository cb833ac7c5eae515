package dev.toolbridge.internal.core.lowering;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.lowering.Profile.Rule;
import dev.toolbridge.internal.core.schema.CanonicalSchema;
import java.util.Collections;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/** Keeps a {@code $ref} where the provider can take it, and otherwise writes its definition out. */
final class ReferencePass {
    /** How often a recursive definition is written out inside itself before the rest becomes JSON in a string. */
    private static final int MAX_UNROLLING = 2;

    private static final Set<String> ALLOWED_BESIDE = Set.of("$ref", "description", "default");

    private ReferencePass() {}

    static @Nullable Lowered setApart(ObjectNode schema, SchemaPosition position) {
        if (!schema.has("$ref") || ALLOWED_BESIDE.containsAll(schema.propertyNames())) {
            return null;
        }
        position.note("moved $ref into an anyOf of its own", "may refuse keywords beside $ref");
        return position.lower(Intersection.of(Json.without(schema, "$ref"), alone(schema)));
    }

    static @Nullable Lowered keepOrInline(ObjectNode schema, SchemaPosition position) {
        String name = CanonicalSchema.referenceIn(schema);
        if (name == null) {
            return null;
        }
        if (position.profile().has(Rule.NO_REFERENCES)) {
            return inline(schema, name, position, "has no $ref");
        }
        if (position.profile().has(Rule.NO_RECURSION) && position.definitions().isRecursive(name)) {
            return inline(schema, name, position, "refuses a recursive schema");
        }
        if (Schemas.constraints(schema).size() > 1) {
            return inline(schema, name, position, "refuses constraints beside $ref");
        }
        Mapping mapping = position.definitions().lower(name, position.inside());
        if (!position.hasRoomFor(position.definitions().depthOf(name))) {
            return inline(schema, name, position, "limits how deep a schema may nest");
        }
        if (schema.size() == 1) {
            return new Lowered(schema, mapping);
        }
        position.note("moved $ref into an anyOf of its own", "may refuse keywords beside $ref");
        return new Lowered(Schemas.annotations(schema).setAll(alone(schema)), mapping);
    }

    private static Lowered inline(ObjectNode schema, String name, SchemaPosition position, String why) {
        if (Collections.frequency(position.inlined(), name) >= MAX_UNROLLING
                && position.definitions().isRecursive(name)) {
            return JsonStringPass.encode(schema, position, "cannot express this recursion");
        }
        position.note("wrote out the definition " + name, why);
        ObjectNode definition = position.writeOut(name);
        return position.at(definition)
                .insideDefinition(name)
                .lower(Intersection.of(Json.without(schema, "$ref"), definition));
    }

    private static ObjectNode alone(ObjectNode schema) {
        return Json.object().set("anyOf", Json.array().add(Json.copy(schema).retain("$ref")));
    }
}
