package dev.toolbridge.internal.core.lowering;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.lowering.Profile.Rule;
import dev.toolbridge.internal.core.schema.JsonType;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/** Makes the root one plain object, which is what every provider wants and what arguments always are. */
final class RootPass {
    private RootPass() {}

    static @Nullable Lowered makeOneObject(ObjectNode schema, SchemaPosition position) {
        if (!position.isRoot()) {
            return null;
        }
        Profile profile = position.profile();
        if (!Schemas.is(schema, JsonType.OBJECT)) {
            position.note("set type to object", "takes only an object of arguments");
            return position.lower(Json.copy(schema).put("type", "object"));
        }
        if (mustFlatten(schema, profile)) {
            return position.lower(FlattenPass.flatten(schema, position, "takes only a plain object at the root"));
        }
        for (String keyword : profile.refusedAtRoot) {
            if (schema.has(keyword)) {
                // The keys of an enum's objects may be listed nowhere else.
                ObjectNode declared = profile.has(Rule.EXPLICIT_SHAPES) ? ObjectPass.withMentionedKeys(schema) : schema;
                return position.lower(position.moveToDescription(declared, keyword, "refuses it at the root"));
            }
        }
        if (profile.has(Rule.ROOT_HAS_PROPERTIES) && !schema.has("properties")) {
            position.note("added empty properties", "requires them at the root");
            return position.lower(Json.copy(schema).set("properties", Json.object()));
        }
        return null;
    }

    private static boolean mustFlatten(ObjectNode schema, Profile profile) {
        if (profile.has(Rule.EXPLICIT_SHAPES)
                || !ArgumentNamePass.refusedNames(schema, profile).isEmpty()) {
            return Schemas.isComposed(schema);
        }
        return schema.has("$ref")
                || Schemas.COMBINATORS.stream().anyMatch(key -> schema.has(key) && profile.refusedAtRoot.contains(key));
    }
}
