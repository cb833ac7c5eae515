package dev.toolbridge.internal.core.lowering;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.schema.JsonType;
import dev.toolbridge.internal.core.schema.Keywords;
import dev.toolbridge.internal.core.schema.WorkBudget;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.MissingNode;
import tools.jackson.databind.node.NullNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * An optional property where all must be present. A model fills what it does not need with null, so null always means
 * absent. Where a real null is valid and may mean something else, such as "erase this", it is said with a marker.
 *
 * @param present the mapping of a value that is there
 * @param nullMarker what a real null is written as, if it needs a marker
 */
record OptionalProperty(Mapping present, @Nullable JsonNode nullMarker) implements Mapping {
    static Lowered require(Lowered property, JsonNode original, SchemaPosition position) {
        position.note("made this required, with null for leaving it out", "requires every property");
        Outlines outlines = new Outlines(position.definitions());
        ObjectNode schema = property.schema();
        if (!outlines.fits(schema, NullNode.getInstance())
                || original.path("default").isNull()) {
            return new Lowered(orNull(schema), new OptionalProperty(property.mapping(), null));
        }
        String key = Schemas.freshName("set_null", name -> outlines.hasKey(schema, name));
        ObjectNode marker = Json.object().put(key, true);
        position.note("asks for a real null as " + Json.text(marker), "leaves no other way to tell null from absent");
        ObjectNode markerSchema = Schemas.record(
                Json.object().set(key, Schemas.ofType(JsonType.BOOLEAN).put("const", true)));
        ObjectNode marked = or(orNull(schema), markerSchema);
        Keywords.describe(marked, "null leaves this out. To send an actual null, write " + Json.text(marker) + ".");
        return new Lowered(marked, new OptionalProperty(property.mapping(), marker));
    }

    private static ObjectNode orNull(ObjectNode schema) {
        if (showsNull(schema)) {
            return schema;
        }
        if (!schema.has("type") || Schemas.literals(schema) != null) {
            return or(schema, Schemas.ofType(JsonType.NULL));
        }
        Set<JsonType> types = JsonType.allowedBy(schema);
        types.add(JsonType.NULL);
        return Json.copy(schema).set("type", Types.spell(types));
    }

    private static boolean showsNull(JsonNode schema) {
        return schema.has("type")
                ? !schema.has("const") && Types.admits(schema, NullNode.getInstance())
                : schema.path("anyOf").valueStream().anyMatch(OptionalProperty::showsNull);
    }

    /** A union of {@code schema} and {@code branch}, with the description and default still on the outside. */
    private static ObjectNode or(ObjectNode schema, ObjectNode branch) {
        ObjectNode union = Schemas.only(schema, keyword -> !Keywords.constrains(keyword) && !keyword.equals("format"));
        ObjectNode rest = Json.copy(schema).remove(union.propertyNames());
        ArrayNode branches = rest.get("anyOf") instanceof ArrayNode list
                ? Json.array().addAll(list)
                : Json.array().add(rest);
        return union.set("anyOf", branches.add(branch));
    }

    @Override
    public JsonNode lower(JsonNode value, WorkBudget budget) {
        if (value.isMissingNode()) {
            return NullNode.getInstance();
        }
        return value.isNull() && nullMarker != null ? nullMarker : present.lower(value, budget);
    }

    @Override
    public JsonNode restore(JsonNode value) {
        if (value.isNull()) {
            return MissingNode.getInstance();
        }
        return value.equals(nullMarker) ? NullNode.getInstance() : present.restore(value);
    }
}
