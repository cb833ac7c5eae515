package dev.toolbridge.internal.adapters.openapi;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.schema.JsonType;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.List;
import java.util.Set;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.databind.node.StringNode;

/** Repairs the common ways in which a description's schema contradicts itself, so that no value could be sent. */
final class ImpossibleFields {
    private ImpossibleFields() {}

    /** Changes {@code schema}, which the caller must own along with its {@code properties} and {@code required}. */
    static void repair(ObjectNode schema, Set<String> warnings) {
        allowRequired(schema, warnings);
        fitEnumToType(schema, warnings);
    }

    /** A closed object that requires a field which it does not list could never be sent. Either half may be the fault. */
    private static void allowRequired(ObjectNode schema, Set<String> warnings) {
        if (schema.path("additionalProperties").booleanValue(true)
                || schema.has("patternProperties")
                || !(schema.get("required") instanceof ArrayNode required)
                || !(schema.get("properties") instanceof ObjectNode properties)) {
            return;
        }
        for (int i = required.size() - 1; i >= 0; i--) {
            if (required.get(i).isString() && !properties.has(required.get(i).stringValue())) {
                String name = required.remove(i).stringValue();
                properties.putObject(name);
                warnings.add("a schema both requires and forbids the field \"" + Excerpt.of(name)
                        + "\", which is now optional");
            }
        }
    }

    /** Such as the values of a list's items given for the list, or numbers that YAML took a string's values for. */
    private static void fitEnumToType(ObjectNode schema, Set<String> warnings) {
        Set<JsonType> types = JsonType.allowedBy(schema);
        if (!(schema.get("enum") instanceof ArrayNode values)
                || values.isEmpty()
                || types.isEmpty()
                || values.valueStream().map(JsonType::of).anyMatch(types::contains)) {
            return;
        }
        warnings.add("no value of the enum " + Excerpt.of(Json.text(values)) + " has its field's type "
                + Json.text(schema.path("type")) + ", so they are read as meant");
        if (types.contains(JsonType.ARRAY)) {
            schema.remove("enum");
            ObjectNode items = Json.without(schema.path("items"));
            items.putIfAbsent("enum", values);
            fitEnumToType(items, warnings);
            schema.set("items", items);
            return;
        }
        List<JsonNode> respelled =
                values.valueStream().map(value -> respelled(value, types)).toList();
        if (respelled.stream().map(JsonType::of).anyMatch(types::contains)) {
            schema.putArray("enum").addAll(respelled);
        } else {
            schema.remove("type");
        }
    }

    private static JsonNode respelled(JsonNode value, Set<JsonType> types) {
        if (types.contains(JsonType.STRING) && (value.isNumber() || value.isBoolean())) {
            return StringNode.valueOf(Json.text(value));
        }
        return value.stringValue("").matches("true|false|-?(0|[1-9]\\d{0,30})(\\.\\d{1,30})?")
                ? Json.parse(value.stringValue())
                : value;
    }
}
