package dev.toolbridge.internal.core.lowering;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.lowering.Profile.Rule;
import dev.toolbridge.internal.core.schema.JsonType;
import dev.toolbridge.internal.core.schema.Keywords;
import dev.toolbridge.internal.core.schema.WorkBudget;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Closes an object and lowers its properties. */
final class ObjectPass {
    private ObjectPass() {}

    /** Whether {@code schema} will be lowered to an object with the keys that {@link #withMentionedKeys} lists. */
    static boolean keepsItsKeys(ObjectNode schema) {
        return Schemas.is(schema, JsonType.OBJECT)
                && Schemas.listsProperties(schema)
                && !Schemas.isComposed(schema)
                && !MapPass.needsOtherKeys(schema)
                && !Schemas.acceptsNothing(schema)
                && Schemas.literals(schema) == null;
    }

    static @Nullable Lowered declareRequired(ObjectNode schema, SchemaPosition position) {
        List<String> undeclared = undeclaredKeys(schema);
        if (undeclared.isEmpty()) {
            return null;
        }
        position.note(
                "declared the required keys " + Excerpt.of(String.join(", ", undeclared)), "knows only declared keys");
        return position.lower(withMentionedKeys(schema));
    }

    /** A copy of {@code schema} that declares every key which it may require, or which makes it require others. */
    static ObjectNode withMentionedKeys(ObjectNode schema) {
        JsonNode others = schema.has("additionalProperties") ? Schemas.otherValues(schema) : null;
        ObjectNode properties = Json.copy(Json.objectAt(schema, "properties"));
        undeclaredKeys(schema).forEach(name -> properties.set(name, others == null ? Json.object() : others));
        return Json.copy(schema).set("properties", properties);
    }

    private static List<String> undeclaredKeys(ObjectNode schema) {
        Set<String> mentioned = Keywords.required(schema);
        schema.path("dependentRequired").forEachEntry((key, needed) -> {
            mentioned.add(key);
            needed.forEach(name -> mentioned.add(name.stringValue()));
        });
        if (Schemas.is(schema, JsonType.OBJECT)) {
            mentioned.addAll(Schemas.keysOfLiterals(schema));
        }
        return mentioned.stream()
                .filter(name -> !schema.path("properties").has(name))
                .toList();
    }

    static @Nullable Lowered lowerProperties(ObjectNode schema, SchemaPosition position) {
        if (!Schemas.is(schema, JsonType.OBJECT)) {
            return null;
        }
        boolean allRequired = position.profile().has(Rule.ALL_PROPERTIES_REQUIRED);
        Set<String> required = Keywords.required(schema);
        ObjectNode properties = Json.object();
        Map<String, Mapping> mappings = new LinkedHashMap<>();
        schema.path("properties").forEachEntry((name, original) -> {
            SchemaPosition inside = position.insideObject().at(original);
            boolean optional = !required.contains(name);
            if (optional && Schemas.acceptsNothing(original)) {
                inside.note("removed " + Excerpt.of(name) + ", which no value satisfies", "cannot say that");
                return;
            }
            Lowered property = inside.lower(original);
            property = optional && allRequired ? OptionalProperty.require(property, original, inside) : property;
            properties.set(name, property.schema());
            if (!property.isPlain()) {
                mappings.put(name, property.mapping());
            }
        });
        ObjectNode closed = close(schema, position).set("properties", properties);
        if (allRequired) {
            closed.set("required", Schemas.names(properties.propertyNames()));
        }
        return mappings.isEmpty() ? Lowered.plain(closed) : new Lowered(closed, new ByProperty(mappings));
    }

    private static ObjectNode close(ObjectNode schema, SchemaPosition position) {
        ObjectNode closed = Json.without(schema, "patternProperties", "unevaluatedProperties")
                .put("additionalProperties", false);
        if (!closed.equals(schema) && !position.profile().has(Rule.OPENAPI)) {
            position.note("set additionalProperties to false", "takes only closed objects");
        }
        return closed;
    }

    private record ByProperty(Map<String, Mapping> mappings) implements Mapping {
        @Override
        public JsonNode lower(JsonNode value, WorkBudget budget) {
            return map(value, (mapping, member) -> mapping.lower(member, budget));
        }

        @Override
        public JsonNode restore(JsonNode value) {
            return map(value, Mapping::restore);
        }

        private JsonNode map(JsonNode value, BiFunction<Mapping, JsonNode, JsonNode> direction) {
            if (!(value instanceof ObjectNode object)) {
                return value;
            }
            ObjectNode mapped = Json.copy(object);
            mappings.forEach((name, mapping) -> {
                JsonNode member;
                try {
                    member = direction.apply(mapping, object.path(name));
                } catch (UnreadableException e) {
                    throw e.under(name);
                }
                if (member.isMissingNode()) {
                    mapped.remove(name);
                } else {
                    mapped.set(name, member);
                }
            });
            return mapped;
        }
    }
}
