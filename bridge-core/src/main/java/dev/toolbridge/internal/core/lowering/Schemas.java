package dev.toolbridge.internal.core.lowering;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.schema.JsonType;
import dev.toolbridge.internal.core.schema.Keywords;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.BooleanNode;
import tools.jackson.databind.node.ObjectNode;

/** Small questions about canonical schemas, and small ways to build them. Nothing here changes its argument. */
final class Schemas {
    static final Set<String> COMBINATORS = Keywords.words("$ref allOf anyOf oneOf");
    static final Set<String> CONDITIONALS = Keywords.words("if then else dependentSchemas");
    static final Set<String> ABOUT_OTHER_KEYS =
            Keywords.words("additionalProperties patternProperties unevaluatedProperties");

    private Schemas() {}

    static ObjectNode ofType(JsonType type) {
        return Json.object().put("type", type.keyword());
    }

    /** A closed object that has all of {@code properties}. */
    static ObjectNode record(ObjectNode properties) {
        ObjectNode schema = ofType(JsonType.OBJECT).set("properties", properties);
        return schema.set("required", names(properties.propertyNames())).put("additionalProperties", false);
    }

    static ArrayNode names(Collection<String> names) {
        ArrayNode list = Json.array();
        names.forEach(list::add);
        return list;
    }

    /** {@code true} as {@code {}} and {@code false} as {@code {"not": {}}}. */
    static ObjectNode asObject(JsonNode schema) {
        if (schema instanceof ObjectNode object) {
            return object;
        }
        return schema.booleanValue() ? Json.object() : Json.object().set("not", Json.object());
    }

    static boolean acceptsAll(JsonNode schema) {
        return !BooleanNode.FALSE.equals(schema)
                && schema.propertyNames().stream().noneMatch(Keywords::constrains);
    }

    /** True only where it is plain to see. */
    static boolean acceptsNothing(JsonNode schema) {
        return BooleanNode.FALSE.equals(schema) || (schema.has("not") && acceptsAll(schema.get("not")));
    }

    /** Whether {@code keyword} with this value is one that generators write though it holds for every value. */
    static boolean goesWithoutSaying(String keyword, JsonNode value) {
        return switch (keyword) {
            case "uniqueItems" -> !value.booleanValue();
            case "properties", "required" -> value.isEmpty();
            case "additionalProperties", "items" -> acceptsAll(value);
            case "propertyNames" -> acceptsAll(value) || value.equals(ofType(JsonType.STRING));
            default -> false;
        };
    }

    /** Whether {@code type} is the one type that {@code schema} names. */
    static boolean is(JsonNode schema, JsonType type) {
        return type.keyword().equals(Json.string(schema, "type"));
    }

    static boolean hasAny(JsonNode schema, Collection<String> keywords) {
        return keywords.stream().anyMatch(schema::has);
    }

    /** Whether other schemas apply to the same value. */
    static boolean isComposed(JsonNode schema) {
        return hasAny(schema, COMBINATORS) || hasAny(schema, CONDITIONALS);
    }

    static boolean listsProperties(JsonNode schema) {
        return !schema.path("properties").isEmpty();
    }

    static ObjectNode annotations(ObjectNode schema) {
        return only(schema, Predicate.not(Keywords::constrains));
    }

    static ObjectNode constraints(ObjectNode schema) {
        return only(schema, Keywords::constrains);
    }

    static ObjectNode only(ObjectNode schema, Predicate<String> keywords) {
        return Json.copy(schema)
                .retain(schema.propertyNames().stream().filter(keywords).toList());
    }

    /** The values that {@code const} or {@code enum} allows, if the schema has either. */
    static @Nullable List<JsonNode> literals(JsonNode schema) {
        if (schema.has("const")) {
            return List.of(schema.get("const"));
        }
        return schema.has("enum") ? List.copyOf(schema.get("enum").values()) : null;
    }

    /** The keys of the objects that {@code const} or {@code enum} allows. */
    static List<String> keysOfLiterals(JsonNode schema) {
        return Stream.ofNullable(literals(schema))
                .flatMap(List::stream)
                .flatMap(literal -> literal.propertyNames().stream())
                .toList();
    }

    /** A schema for the values of keys outside {@code properties}; null if such keys are refused or not mentioned. */
    static @Nullable JsonNode otherValues(JsonNode schema) {
        List<JsonNode> schemas =
                new ArrayList<>(schema.path("patternProperties").values());
        schema.optional("additionalProperties")
                .or(() -> schema.optional("unevaluatedProperties"))
                .ifPresent(schemas::add);
        schemas.removeIf(Schemas::acceptsNothing);
        return schemas.isEmpty() ? null : anyOf(schemas);
    }

    static JsonNode anyOf(Collection<JsonNode> schemas) {
        List<JsonNode> branches = schemas.stream().distinct().toList();
        if (branches.size() == 1) {
            return branches.get(0);
        }
        if (branches.stream().allMatch(Schemas::isOnlyStrings)) {
            Stream<JsonNode> values = branches.stream().flatMap(branch -> requireNonNull(literals(branch)).stream());
            return ofType(JsonType.STRING)
                    .set("enum", Json.array().addAll(values.distinct().toList()));
        }
        return Json.object().set("anyOf", Json.array().addAll(branches));
    }

    private static boolean isOnlyStrings(JsonNode schema) {
        List<JsonNode> literals = literals(schema);
        return literals != null && literals.stream().allMatch(JsonNode::isString) && !schema.has("description");
    }

    /** {@code stem}, numbered if need be to differ from every name that is {@code taken}. */
    static String freshName(String stem, Predicate<String> taken) {
        String name = stem;
        for (int n = 2; taken.test(name); n++) {
            name = stem + "_" + n;
        }
        return name;
    }
}
