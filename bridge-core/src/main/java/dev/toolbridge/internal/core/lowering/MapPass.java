package dev.toolbridge.internal.core.lowering;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.schema.JsonType;
import dev.toolbridge.internal.core.schema.KeywordPhrases;
import dev.toolbridge.internal.core.schema.Keywords;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.BooleanNode;
import tools.jackson.databind.node.ObjectNode;

/** Gives keys that a schema does not list a place to go, for providers whose objects are closed. */
final class MapPass {
    private static final String KEY = "key";
    private static final String VALUE = "value";

    private MapPass() {}

    /** An object that lists no properties, but whose values have a schema, becomes an array of entries. */
    static @Nullable Lowered encodeAsEntries(ObjectNode schema, SchemaPosition position) {
        JsonNode values = Schemas.otherValues(schema);
        if (position.isRoot() || values == null || Schemas.listsProperties(schema)) {
            return null;
        }
        position.note("asks for this map as a list of keys and values", "cannot describe an object with free keys");
        ObjectNode keys = Intersection.of(
                Schemas.ofType(JsonType.STRING),
                Schemas.asObject(schema.optional("propertyNames").orElse(BooleanNode.TRUE)));
        ObjectNode entry = Schemas.record(Json.object().set(KEY, keys).set(VALUE, values));
        ObjectNode array =
                Schemas.ofType(JsonType.ARRAY).setAll(Json.copy(schema).retain("title", "description"));
        Keywords.describe(array, "A map, written as a list of entries with distinct keys.");
        if (schema.has("patternProperties")) {
            Keywords.describe(
                    array,
                    "Key patterns: "
                            + String.join(" , ", schema.get("patternProperties").propertyNames()));
        }
        Json.without(schema, "type", "title", "description", "properties", "propertyNames")
                .remove(Schemas.ABOUT_OTHER_KEYS)
                .forEachEntry((keyword, value) -> DescriptionText.state(array, keyword, value));
        return position.lower(array.set("items", entry)).after(Mapping.of(MapPass::toEntries, MapPass::fromEntries));
    }

    /** An object that allows keys beyond those it lists gains one property that holds them all. */
    static @Nullable Lowered gatherOtherKeys(ObjectNode schema, SchemaPosition position) {
        if (!needsOtherKeys(schema)) {
            return null;
        }
        ObjectNode declared = Json.objectAt(schema, "properties");
        String holder = Schemas.freshName("additional_properties", declared::has);
        position.note(
                "gathers the keys that are not listed under " + holder, "cannot describe an object with free keys");
        ObjectNode map = Schemas.ofType(JsonType.OBJECT).put("description", "Any further properties.");
        map.setAll(Json.copy(schema).retain("patternProperties"));
        map.set("additionalProperties", Objects.requireNonNullElse(Schemas.otherValues(schema), BooleanNode.TRUE));
        ObjectNode closed = position.moveToDescription(
                Json.copy(schema).remove(Schemas.ABOUT_OTHER_KEYS),
                List.of("minProperties", "maxProperties"),
                "would count the gathered keys as one");
        ObjectNode properties = Json.object();
        declared.forEachEntry((name, property) ->
                properties.set(name, PossibleKeys.add(property, PossibleKeys.ofKey(schema, name), position)));
        closed.set("properties", properties.set(holder, map)).put("additionalProperties", false);
        return position.lower(closed)
                .after(Mapping.of(value -> gather(value, declared, holder), value -> scatter(value, holder)));
    }

    static boolean needsOtherKeys(JsonNode schema) {
        boolean tooFewListed = !schema.has("additionalProperties")
                && schema.has("minProperties")
                && schema.get("minProperties").decimalValue().doubleValue()
                        > schema.path("properties").size();
        return tooFewListed || Schemas.otherValues(schema) != null;
    }

    private static JsonNode toEntries(JsonNode value) {
        ArrayNode entries = Json.array();
        value.forEachEntry((key, member) -> entries.addObject().put(KEY, key).set(VALUE, member));
        return value.isObject() ? entries : value;
    }

    private static JsonNode fromEntries(JsonNode value) {
        if (!value.isArray()) {
            return value;
        }
        ObjectNode map = Json.object();
        for (JsonNode entry : value) {
            String key = Json.string(entry, KEY);
            if (key == null || !entry.has(VALUE) || entry.size() > 2) {
                throw new UnreadableException("must have a string under key, a value and nothing else").at(map.size());
            }
            if (map.replace(key, entry.get(VALUE)) != null) {
                throw UnreadableException.repeatedKey(key);
            }
        }
        return map;
    }

    private static JsonNode gather(JsonNode value, ObjectNode declared, String holder) {
        if (!(value instanceof ObjectNode object)) {
            return value;
        }
        ObjectNode others = Json.copy(object).remove(declared.propertyNames());
        return others.isEmpty()
                ? value
                : Json.copy(object).remove(others.propertyNames()).set(holder, others);
    }

    private static JsonNode scatter(JsonNode value, String holder) {
        if (!value.has(holder)) {
            return value;
        }
        JsonNode others = value.get(holder);
        // Models fill a field that they do not need with a blank. The tool has never heard of this one.
        boolean blank =
                others.isNull() || (others.isString() && others.stringValue().isBlank());
        if (!others.isObject() && !blank) {
            throw new UnreadableException(
                            "must hold keys and values as its description says, but is " + KeywordPhrases.quote(others))
                    .under(holder);
        }
        ObjectNode object = Json.without(value, holder);
        others.forEachEntry((key, member) -> {
            if (object.replace(key, member) != null) {
                throw UnreadableException.repeatedKey(key);
            }
        });
        return object;
    }
}
