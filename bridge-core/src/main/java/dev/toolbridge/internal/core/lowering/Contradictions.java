package dev.toolbridge.internal.core.lowering;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.schema.CanonicalSchema;
import dev.toolbridge.internal.core.schema.JsonType;
import dev.toolbridge.internal.core.schema.Keywords;
import dev.toolbridge.internal.core.schema.WorkBudget;
import java.util.ArrayList;
import java.util.List;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Finds the schemas that no value fits, so that a model is not offered them as branches. It may miss some, but is never wrong. */
final class Contradictions {
    private static final int MAX_DEPTH = 3;
    private static final int MAX_LITERALS = 32;

    private Contradictions() {}

    static boolean in(JsonNode schema, SchemaPosition position) {
        return in(schema, position, 0);
    }

    private static boolean in(JsonNode written, SchemaPosition position, int depth) {
        ObjectNode schema = merged(written, position, 0);
        if (Schemas.acceptsNothing(schema)) {
            return true;
        }
        List<JsonNode> literals = Schemas.literals(schema);
        if (literals != null) {
            return literals.size() <= MAX_LITERALS
                    && literals.stream().noneMatch(literal -> mayAccept(schema, literal, position));
        }
        return JsonType.allowedBy(schema).stream().allMatch(type -> switch (type) {
            case OBJECT ->
                crosses(schema, "minProperties", "maxProperties")
                        || (depth < MAX_DEPTH
                                && Keywords.required(schema).stream()
                                        .anyMatch(name -> cannotHave(schema, name, position, depth)));
            case ARRAY -> crosses(schema, "minItems", "maxItems");
            case STRING -> crosses(schema, "minLength", "maxLength");
            case INTEGER, NUMBER -> crosses(schema, "minimum", "maximum");
            case BOOLEAN, NULL -> false;
        });
    }

    /** With the definition that it refers to and the members of its {@code allOf}, as far as that is cheap. */
    private static ObjectNode merged(JsonNode written, SchemaPosition position, int depth) {
        ObjectNode schema = Schemas.asObject(written);
        position.spend(1);
        if (depth == MAX_DEPTH || !(schema.has("$ref") || schema.has("allOf"))) {
            return schema;
        }
        List<JsonNode> parts = new ArrayList<>(schema.path("allOf").values());
        String name = CanonicalSchema.referenceIn(schema);
        if (name != null) {
            parts.add(position.definitions().original(name));
        }
        ObjectNode merged = Json.without(schema, "$ref", "allOf");
        for (JsonNode part : parts) {
            merged = Intersection.of(merged, merged(part, position, depth + 1));
        }
        return merged;
    }

    private static boolean mayAccept(ObjectNode schema, JsonNode literal, SchemaPosition position) {
        if (!Types.admits(schema, literal)) {
            return false;
        }
        if (literal.isContainer()
                || Schemas.constraints(Json.without(schema, "type", schema.has("const") ? "const" : "enum"))
                        .isEmpty()) {
            return true;
        }
        try {
            return position.definitions().originalValidator().accepts(schema, literal, WorkBudget.full(literal));
        } catch (WorkBudget.ExhaustedException | StackOverflowError tooCostly) {
            return true;
        }
    }

    private static boolean cannotHave(ObjectNode object, String name, SchemaPosition position, int depth) {
        JsonNode property = object.path("properties").get(name);
        return property != null
                ? in(property, position, depth + 1)
                : !object.has("patternProperties") && Schemas.acceptsNothing(object.path("additionalProperties"));
    }

    private static boolean crosses(ObjectNode schema, String least, String most) {
        return schema.has(least)
                && schema.has(most)
                && schema.get(least).decimalValue().compareTo(schema.get(most).decimalValue()) > 0;
    }
}
