package dev.toolbridge.internal.adapters.gemini;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.MalformedJsonException;
import java.util.Locale;
import java.util.Set;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.databind.node.StringNode;

/** Reads the OpenAPI subset of Gemini's {@code parameters} as JSON Schema. */
public final class GeminiSchemas {
    private static final Set<String> TYPE_NAMES =
            Set.of("OBJECT", "STRING", "NUMBER", "INTEGER", "BOOLEAN", "ARRAY", "NULL", "TYPE_UNSPECIFIED");

    private GeminiSchemas() {}

    /** Whether {@code schema} spells its type as only Gemini does. */
    public static boolean isGeminis(JsonNode schema) {
        return TYPE_NAMES.contains(Wire.text(schema, "type"));
    }

    public static ObjectNode toJsonSchema(JsonNode gemini) {
        ObjectNode fields = ProtoJson.fields(gemini);
        String type = Wire.text(fields, "type").toLowerCase(Locale.ROOT);
        ObjectNode schema = Json.object();
        fields.forEachEntry((key, value) -> {
            switch (key) {
                case "nullable", "propertyOrdering" -> {}
                case "type" -> {
                    if (!type.equals("type_unspecified")) {
                        schema.set(key, value.isString() ? StringNode.valueOf(type) : value);
                    }
                }
                case "format" -> {
                    if (!Wire.text(fields, key).equals("enum")) {
                        schema.set(key, value);
                    }
                }
                case "properties", "defs", "$defs" -> {
                    ObjectNode named = schema.putObject(key.equals("defs") ? "$defs" : key);
                    for (JsonNode name : fields.path("propertyOrdering")) {
                        if (name.isString() && value.has(name.stringValue())) {
                            named.putNull(name.stringValue());
                        }
                    }
                    value.forEachEntry((name, each) -> named.set(name, nested(each)));
                }
                case "ref" -> schema.put("$ref", Wire.text(fields, key).replace("#/defs/", "#/$defs/"));
                case "items", "anyOf", "additionalProperties" -> schema.set(key, nested(value));
                case "example" -> schema.putArray("examples").add(value);
                case "enum" -> {
                    ArrayNode values = schema.putArray(key);
                    value.forEach(each -> values.add(typed(each, type)));
                }
                // 64-bit counts are written as strings.
                case "minItems", "maxItems", "minLength", "maxLength", "minProperties", "maxProperties" ->
                    schema.set(key, typed(value, "integer"));
                default -> schema.set(key, value);
            }
        });
        if (fields.path("nullable").booleanValue(false) && !type.equals("null")) {
            allowNull(schema);
        }
        return schema;
    }

    /** {@code parameters} without {@code "default": null}, which Google's Java SDK cannot read. */
    static JsonNode withoutNulls(JsonNode parameters) {
        if (parameters.isArray()) {
            return Json.array()
                    .addAll(parameters
                            .valueStream()
                            .map(GeminiSchemas::withoutNulls)
                            .toList());
        }
        ObjectNode schema = Json.object();
        parameters.forEachEntry((key, value) -> {
            if (key.equals("properties")) {
                ObjectNode properties = schema.putObject(key);
                value.forEachEntry((name, each) -> properties.set(name, withoutNulls(each)));
            } else if (!value.isNull()) {
                schema.set(key, key.equals("items") || key.equals("anyOf") ? withoutNulls(value) : value);
            }
        });
        return schema;
    }

    private static JsonNode nested(JsonNode value) {
        if (value.isArray()) {
            ArrayNode list = Json.array();
            value.forEach(each -> list.add(nested(each)));
            return list;
        }
        return value.isObject() ? toJsonSchema(value) : value;
    }

    /** The number or boolean that a string stands for, where the type calls for one. */
    private static JsonNode typed(JsonNode value, String type) {
        if (!value.isString() || !(type.equals("integer") || type.equals("number") || type.equals("boolean"))) {
            return value;
        }
        try {
            return Json.parse(value.stringValue());
        } catch (MalformedJsonException e) {
            return value;
        }
    }

    private static void allowNull(ObjectNode schema) {
        String type = Json.string(schema, "type");
        if (type != null) {
            schema.putArray("type").add(type).add("null");
        }
        if (schema.get("enum") instanceof ArrayNode values
                && values.valueStream().noneMatch(JsonNode::isNull)) {
            values.addNull();
        }
        if (schema.get("anyOf") instanceof ArrayNode branches) {
            branches.addObject().put("type", "null");
        }
    }
}
