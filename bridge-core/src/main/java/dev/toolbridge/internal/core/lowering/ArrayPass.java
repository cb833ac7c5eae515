package dev.toolbridge.internal.core.lowering;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.schema.JsonType;
import dev.toolbridge.internal.core.schema.WorkBudget;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Gives an array one schema for all its items, and lowers that. */
final class ArrayPass {
    private ArrayPass() {}

    static @Nullable Lowered supplyItems(ObjectNode schema, SchemaPosition position) {
        if (!schema.has("type") || !JsonType.allowedBy(schema).contains(JsonType.ARRAY) || schema.has("items")) {
            return null;
        }
        position.note("added items that accept any value", "refuses an array without items");
        return position.lower(Json.copy(schema).set("items", Json.object()));
    }

    /** Every position of a tuple accepts what any of them did, and the description gives the order. */
    static @Nullable Lowered widenTuple(ObjectNode schema, SchemaPosition position) {
        if (!(schema.get("prefixItems") instanceof ArrayNode positions)) {
            return null;
        }
        ObjectNode array = Json.copy(schema);
        Set<JsonNode> items = new LinkedHashSet<>(positions.values());
        JsonNode rest = schema.optional("items").orElseGet(Json::object);
        boolean capped =
                schema.has("maxItems") && schema.get("maxItems").decimalValue().doubleValue() <= positions.size();
        if (!capped && Schemas.acceptsNothing(rest)) {
            array.put("maxItems", positions.size());
        } else if (!capped) {
            items.add(rest);
        }
        array.set("items", Schemas.anyOf(items));
        if (items.size() > 1) {
            return position.lower(position.moveToDescription(array, "prefixItems", "has no tuples"));
        }
        position.note("wrote a tuple of like items as an array", "has no tuples");
        return position.lower(Json.without(array, "prefixItems"));
    }

    /** Comes before {@code contains} and conditionals are dropped, since they may list more keys of an item. */
    static @Nullable Lowered declarePossibleKeys(ObjectNode schema, SchemaPosition position) {
        JsonNode items = schema.path("items");
        JsonNode complete =
                items.isEmpty() ? items : PossibleKeys.add(items, PossibleKeys.ofItem(schema, position), position);
        if (complete.equals(items)) {
            return null;
        }
        ObjectNode array = Json.copy(schema).set("items", complete);
        return position.lower(
                position.moveToDescription(array, List.of("contains", "if", "then", "else"), "refuses it"));
    }

    static @Nullable Lowered lowerItems(ObjectNode schema, SchemaPosition position) {
        if (!schema.has("items")) {
            return null;
        }
        Lowered items = position.inside().lower(schema.get("items"));
        ObjectNode array = Json.copy(schema).set("items", items.schema());
        return items.isPlain() ? Lowered.plain(array) : new Lowered(array, new ByItem(items.mapping()));
    }

    private record ByItem(Mapping items) implements Mapping {
        @Override
        public JsonNode lower(JsonNode value, WorkBudget budget) {
            return map(value, item -> items.lower(item, budget));
        }

        @Override
        public JsonNode restore(JsonNode value) {
            return map(value, items::restore);
        }

        private static JsonNode map(JsonNode value, UnaryOperator<JsonNode> direction) {
            if (!value.isArray()) {
                return value;
            }
            ArrayNode mapped = Json.array();
            try {
                value.forEach(item -> mapped.add(direction.apply(item)));
            } catch (UnreadableException e) {
                throw e.at(mapped.size());
            }
            return mapped;
        }
    }
}
