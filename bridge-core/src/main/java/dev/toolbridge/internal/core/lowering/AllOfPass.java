package dev.toolbridge.internal.core.lowering;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.schema.Keywords;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Merges the members of {@code allOf} into the schema that holds them. */
final class AllOfPass {
    private static final Set<String> FOR_EARLIER_PASSES = Keywords.words("$ref anyOf oneOf");

    private AllOfPass() {}

    static @Nullable Lowered merge(ObjectNode schema, SchemaPosition position) {
        if (!schema.has("allOf")) {
            return null;
        }
        position.note("merged allOf into one schema", "refuses allOf");
        ObjectNode merged = schema;
        // A loop, since a long list would overflow the stack if each member went through the passes.
        do {
            ArrayNode members = Json.array().addAll((ArrayNode) merged.get("allOf"));
            position.spend(members.size());
            ObjectNode member = Schemas.asObject(members.remove(0));
            ObjectNode holder = members.isEmpty()
                    ? Json.without(merged, "allOf")
                    : Json.copy(merged).set("allOf", members);
            merged = Intersection.of(holder, member);
        } while (merged.has("allOf") && !Schemas.hasAny(merged, FOR_EARLIER_PASSES) && !FlattenPass.applies(merged));
        return position.lower(merged);
    }
}
