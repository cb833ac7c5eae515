package dev.toolbridge.internal.core.schema;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.MalformedJsonException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Repairs a model's two usual mistakes: JSON written inside a string, and null for a property that should have been left
 * out. It touches only what is invalid as sent, and only where one reading fits.
 */
final class ArgumentRepair {
    private final Validator validator;
    private final WorkBudget budget;

    ArgumentRepair(Validator validator, WorkBudget budget) {
        this.validator = validator;
        this.budget = budget;
    }

    /** A repaired copy of {@code value}, or the same instance if nothing needed or allowed repairing. */
    JsonNode repair(JsonNode schema, JsonNode value) {
        if (schema.isBoolean() || accepts(schema, value)) {
            return value;
        }
        JsonNode own = repairChildren(schema, unquote(schema, value));
        JsonNode repaired = repairInPlace(schema, own);
        // A subschema may be the one that knew the string to be an object.
        return own.isString() && repaired.isContainer() ? repair(schema, repaired) : repaired;
    }

    private JsonNode unquote(JsonNode schema, JsonNode value) {
        if (!value.isString()) {
            return value;
        }
        boolean stringsAllowed = JsonType.allowedBy(schema).contains(JsonType.STRING);
        if (stringsAllowed && !schema.has("enum") && !schema.has("const")) {
            return value;
        }
        budget.spend(value.stringValue().length());
        try {
            JsonNode read = Json.parse(value.stringValue());
            budget.spend(WorkBudget.weigh(read, Long.MAX_VALUE));
            boolean fits = stringsAllowed
                    ? accepts(schema, read)
                    : JsonType.allowedBy(schema).contains(JsonType.of(read));
            return fits && !read.isString() ? read : value;
        } catch (MalformedJsonException notJson) {
            return value;
        }
    }

    private JsonNode repairChildren(JsonNode schema, JsonNode value) {
        if (value instanceof ObjectNode object) {
            return repairProperties(schema, object);
        }
        if (!value.isArray()) {
            return value;
        }
        ArrayNode repaired = Json.array();
        for (JsonNode item : value) {
            JsonNode positional = schema.path("prefixItems").get(repaired.size());
            JsonNode itemSchema = positional != null ? positional : schema.get("items");
            repaired.add(itemSchema == null ? item : repair(itemSchema, item));
        }
        return repaired.equals(value) ? value : repaired;
    }

    private JsonNode repairProperties(JsonNode schema, ObjectNode object) {
        Set<String> required = Keywords.required(schema);
        Map<MeteredPattern, JsonNode> patterns = new LinkedHashMap<>();
        schema.path("patternProperties")
                .forEachEntry((source, member) -> patterns.put(new MeteredPattern(source), member));
        ObjectNode repaired = Json.copy(object);
        object.forEachEntry((name, sent) -> {
            for (JsonNode propertySchema : schemasOf(name, schema, patterns)) {
                if (sent.isNull() && !required.contains(name) && !accepts(propertySchema, sent)) {
                    repaired.remove(name);
                    return;
                }
                repaired.set(name, repair(propertySchema, repaired.get(name)));
            }
        });
        return repaired.equals(object) ? object : repaired;
    }

    private List<JsonNode> schemasOf(String name, JsonNode schema, Map<MeteredPattern, JsonNode> patterns) {
        List<JsonNode> schemas = new ArrayList<>();
        schema.path("properties").optional(name).ifPresent(schemas::add);
        patterns.forEach((pattern, member) -> {
            if (pattern.matches(name, budget)) {
                schemas.add(member);
            }
        });
        if (schemas.isEmpty()) {
            schema.optional("additionalProperties").ifPresent(schemas::add);
        }
        return schemas;
    }

    /** Repairs by the subschemas that apply to the value itself. */
    private JsonNode repairInPlace(JsonNode schema, JsonNode value) {
        JsonNode target = validator.target(schema);
        JsonNode repaired = target == null ? value : repair(target, value);
        for (JsonNode member : schema.path("allOf")) {
            repaired = repair(member, repaired);
        }
        repaired = repairByOneBranch(schema.path("oneOf"), repairByOneBranch(schema.path("anyOf"), repaired));
        for (Map.Entry<String, JsonNode> dependent :
                schema.path("dependentSchemas").properties()) {
            repaired = repaired.has(dependent.getKey()) ? repair(dependent.getValue(), repaired) : repaired;
        }
        JsonNode consequence =
                schema.has("if") ? schema.get(accepts(schema.get("if"), repaired) ? "then" : "else") : null;
        return consequence == null ? repaired : repair(consequence, repaired);
    }

    private JsonNode repairByOneBranch(JsonNode branches, JsonNode value) {
        if (branches.valueStream().anyMatch(branch -> accepts(branch, value))) {
            return value;
        }
        Set<JsonNode> readings = new HashSet<>();
        Set<JsonNode> partialReadings = new HashSet<>();
        for (JsonNode branch : branches) {
            JsonNode reading = repair(branch, value);
            if (accepts(branch, reading)) {
                readings.add(reading);
            } else if (!reading.equals(value)) {
                partialReadings.add(reading);
            }
        }
        // A reading that is still invalid runs no tool, but lets the error speak of what is really wrong.
        Set<JsonNode> best = readings.isEmpty() ? partialReadings : readings;
        return best.size() == 1 ? best.iterator().next() : value;
    }

    private boolean accepts(JsonNode schema, JsonNode value) {
        return validator.accepts(schema, value, budget);
    }
}
