package dev.toolbridge.internal.adapters.profiles;

import dev.toolbridge.internal.core.json.Json;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Makes awkward schemas, from few enough names that their parts collide. */
final class SchemaGenerator {
    private static final List<String> NAMES = List.of(
            "a", "b", "c", "kind", "a b", "a_b", "a<b", "9", "additional_properties", "set_null", "option_2", "key");
    private static final List<JsonNode> LEAVES = List.copyOf(Json.parse("""
            [true, false, {}, {"not": {}}, {"type": "string"}, {"type": "string"}, {"type": "integer"}, {"type": "null"},
             {"type": "number", "exclusiveMinimum": 0}, {"type": "boolean"}, {"type": ["string", "null"]},
             {"type": ["integer", "string", "array"]}, {"type": ["object", "null"]}, {"type": "object"}, {"type": "array"},
             {"type": ["string", "null"], "default": null}, {"enum": ["a", "b"]}, {"enum": [1, "1", null, 2.5]},
             {"enum": [{"a": 1}, [1], "{}"]}, {"const": "a"}, {"const": "b"}, {"const": 1}, {"const": null},
             {"type": "integer", "enum": [0, 1]}, {"type": ["string", "null"], "enum": ["a"]},
             {"type": "string", "format": "uri", "description": "A link"}, {"type": "string", "pattern": "^(?!a)"},
             {"type": "string", "pattern": "^\\\\p{L}+$"}, {"minLength": 2}, {"not": {"type": "string"}},
             {"not": {"pattern": "^(?=a)"}}, {"type": "datetime"}, {"type": "string", "required": true},
             {"type": "string", "nullable": true}, {"type": "string", "pattern": "("}, {"$ref": "#/$defs/missing"},
             {"$ref": "#/$defs/A"}, {"$ref": "#/$defs/A"}, {"$ref": "#/$defs/B"}, {"$ref": "#/$defs/B", "title": "T"},
             {"$ref": "#"}, {"$ref": "#/properties/a"}, {"type": "object", "additionalProperties": false},
             {"type": "number", "minimum": 0, "exclusiveMinimum": true}]""").values());

    private final Random random;

    SchemaGenerator(Random random) {
        this.random = random;
    }

    ObjectNode root() {
        ObjectNode root = oneIn(8) ? combine(Json.object(), () -> object(2)) : object(3);
        if (oneIn(8)) {
            root.put("$schema", "http://json-schema.org/draft-07/schema#");
        }
        return root.set("$defs", Json.object().set("A", object(2)).set("B", any(2)));
    }

    private JsonNode any(int depth) {
        if (depth <= 0) {
            return pick(LEAVES).deepCopy();
        }
        return switch (random.nextInt(10)) {
            case 0, 1 -> object(depth);
            case 2 -> array(depth);
            case 3 -> combine(Json.object(), () -> any(depth - 1));
            case 4 -> combine(Json.object(), () -> object(depth - 1));
            case 5 -> any(0) instanceof ObjectNode leaf ? combine(leaf, () -> any(depth - 1)) : any(0);
            default -> any(0);
        };
    }

    private ObjectNode combine(ObjectNode holder, Supplier<JsonNode> member) {
        return holder.set(pick(List.of("anyOf", "anyOf", "oneOf", "allOf")), several(member));
    }

    private ArrayNode several(Supplier<JsonNode> member) {
        return Json.array()
                .addAll(Stream.generate(member).limit(1 + random.nextInt(3)).toList());
    }

    private ObjectNode array(int depth) {
        ObjectNode array = oneIn(8) ? Json.object() : Json.object().put("type", "array");
        switch (random.nextInt(6)) {
            case 0 -> array.set("prefixItems", several(() -> any(depth - 1)));
            case 1 -> array.set("items", several(() -> any(depth - 1))).set("additionalItems", any(0));
            case 2 ->
                array.set("items", any(depth - 1))
                        .set("contains", any(depth - 1))
                        .put("uniqueItems", true);
            default -> array.set("items", any(depth - 1));
        }
        return array;
    }

    private ObjectNode object(int depth) {
        ObjectNode object = oneIn(8) ? Json.object() : Json.object().put("type", "object");
        ObjectNode properties = object.putObject("properties");
        for (int count = random.nextInt(4); count > 0; count--) {
            properties.set(pick(NAMES), any(depth - 1));
        }
        ArrayNode required = object.putArray("required");
        properties.propertyNames().stream().filter(name -> oneIn(2)).forEach(required::add);
        switch (random.nextInt(depth > 0 ? 20 : 16)) {
            case 0, 1, 2 -> object.put("additionalProperties", false);
            case 3 -> object.put("additionalProperties", true);
            case 4, 5 -> object.set("additionalProperties", any(depth - 1));
            case 6 -> object.putObject("patternProperties").set(oneIn(3) ? "^a" : "^x-", any(depth - 1));
            case 7 -> required.add(pick(NAMES));
            case 8 -> object.put("unevaluatedProperties", false);
            case 9 -> object.put("maxProperties", 2).putObject("propertyNames").put("minLength", 1);
            case 16, 17 -> combine(object, () -> object(depth - 1));
            case 18 -> object.set("if", Json.parse("{\"required\": [\"a\"]}")).set("then", object(depth - 1));
            case 19 -> object.put("$ref", "#/$defs/A");
            default -> {}
        }
        return object;
    }

    private boolean oneIn(int n) {
        return random.nextInt(n) == 0;
    }

    private <T> T pick(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }
}
