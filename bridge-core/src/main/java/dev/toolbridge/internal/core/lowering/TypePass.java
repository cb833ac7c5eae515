package dev.toolbridge.internal.core.lowering;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.lowering.Profile.Rule;
import dev.toolbridge.internal.core.schema.JsonType;
import dev.toolbridge.internal.core.schema.Keywords;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Gives a schema without combinators one type, and only that type's keywords. */
final class TypePass {
    private static final Set<String> MAY_GIVE_A_TYPE = Keywords.words("type enum const $ref allOf oneOf");

    private TypePass() {}

    /** Supplies a missing type, and takes out of a list the types that no allowed literal has. */
    static @Nullable Lowered settle(ObjectNode schema, SchemaPosition position) {
        Set<JsonType> types = JsonType.allowedBy(schema);
        List<JsonNode> literals = Schemas.literals(schema);
        if (literals != null) {
            types.removeIf(type -> literals.stream().noneMatch(value -> isOf(type, value)));
        }
        if (types.isEmpty() || Schemas.acceptsNothing(schema)) {
            position.note("wrote a schema that accepts nothing as null", "cannot say that");
            return Lowered.plain(Schemas.ofType(JsonType.NULL).put("description", "No value is allowed here."));
        }
        boolean unsettled = !schema.has("type")
                || (schema.get("type").isArray()
                        && !Types.distinct(types).equals(Types.distinct(JsonType.allowedBy(schema))));
        if (literals != null && unsettled) {
            if (literals.stream().noneMatch(value -> JsonType.of(value) == JsonType.NUMBER)) {
                types.remove(JsonType.NUMBER);
            }
            position.note("took the type from the allowed values", "needs each value's type");
            return position.lower(Json.copy(schema).set("type", Types.spell(types)));
        }
        JsonNode typed = withImpliedType(schema, position);
        return typed.has("type") && !schema.has("type") ? position.lower(typed) : null;
    }

    /**
     * A schema with {@code properties} or {@code minLength} but no type accepts every number too, yet nobody meant one.
     * A model is shown only the types that the keywords speak of.
     */
    static JsonNode withImpliedType(JsonNode schema, SchemaPosition position) {
        boolean untyped =
                !schema.has("type") && Schemas.literals(schema) == null && !Schemas.hasAny(schema, Schemas.COMBINATORS);
        Set<JsonType> implied = Types.impliedBy(schema);
        return !untyped || Schemas.acceptsNothing(schema) || implied.isEmpty()
                ? schema
                : typed(schema, implied, position);
    }

    private static ObjectNode typed(JsonNode schema, Set<JsonType> types, SchemaPosition position) {
        position.at(schema).note("added the type that the keywords imply", "needs each value's type");
        return Json.object().set("type", Types.spell(types)).setAll((ObjectNode) schema);
    }

    /** Lets an object that lacks only its type be flattened, so that the keys of several branches can stand together. */
    static @Nullable Lowered typeUntypedObject(ObjectNode schema, SchemaPosition position) {
        boolean applies = schema.has("anyOf")
                && Schemas.listsProperties(schema)
                && !Schemas.hasAny(schema, MAY_GIVE_A_TYPE)
                && schema.get("anyOf")
                        .valueStream()
                        .noneMatch(branch -> branch.has("anyOf") || Schemas.hasAny(branch, MAY_GIVE_A_TYPE));
        return applies ? position.lower(typed(schema, Set.of(JsonType.OBJECT), position)) : null;
    }

    static @Nullable Lowered dropStrayKeywords(ObjectNode schema, SchemaPosition position) {
        ObjectNode relevant = relevantTo(JsonType.allowedBy(schema), schema);
        if (relevant.size() == schema.size()) {
            return null;
        }
        String stray = String.join(
                ", ", Json.copy(schema).remove(relevant.propertyNames()).propertyNames());
        position.note(
                "removed " + stray + ", which can say nothing about this type", "would still hold that to its rules");
        return position.lower(relevant);
    }

    /** A list of scalar types stays where the provider takes lists. Objects and arrays need a branch of their own. */
    static @Nullable Lowered splitList(ObjectNode schema, SchemaPosition position) {
        Set<JsonType> types = Types.distinct(JsonType.allowedBy(schema));
        if (!schema.path("type").isArray()
                || (Types.isScalar(schema) && !position.profile().has(Rule.OPENAPI))) {
            return null;
        }
        ArrayNode branches = Json.array();
        for (JsonType type : types) {
            ObjectNode branch =
                    type == JsonType.NULL ? Json.object() : relevantTo(Set.of(type), Schemas.constraints(schema));
            branches.add(branch.put("type", type.keyword()));
        }
        return position.lower(Schemas.annotations(schema).set("anyOf", branches));
    }

    private static boolean isOf(JsonType type, JsonNode value) {
        return JsonType.of(value) == type || (type == JsonType.NUMBER && value.isNumber());
    }

    private static ObjectNode relevantTo(Set<JsonType> types, ObjectNode schema) {
        return Schemas.only(
                schema,
                keyword -> !Keywords.constrains(keyword)
                        || types.stream().anyMatch(type -> Keywords.constrains(keyword, type)));
    }
}
