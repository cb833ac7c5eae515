package dev.toolbridge.internal.core.schema;

import dev.toolbridge.internal.core.json.Json;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** What the keywords of JSON Schema 2020-12 hold and do. */
public final class Keywords {
    static final Set<String> HOLD_A_SCHEMA = words("additionalProperties unevaluatedProperties propertyNames items"
            + " unevaluatedItems contains not if then else contentSchema");
    static final Set<String> HOLD_A_SCHEMA_LIST = words("allOf anyOf oneOf prefixItems");
    static final Set<String> HOLD_A_SCHEMA_MAP =
            words("properties patternProperties dependentSchemas $defs definitions");

    private static final Set<String> FOR_ANY_TYPE = words("type enum const $ref allOf anyOf oneOf not if then else");
    private static final Set<String> FOR_OBJECTS = words("properties required additionalProperties patternProperties"
            + " unevaluatedProperties propertyNames minProperties maxProperties dependentRequired dependentSchemas");
    private static final Set<String> FOR_ARRAYS =
            words("items prefixItems unevaluatedItems contains minContains maxContains minItems maxItems uniqueItems");
    private static final Set<String> FOR_STRINGS = words("minLength maxLength pattern");
    private static final Set<String> FOR_NUMBERS =
            words("minimum maximum exclusiveMinimum exclusiveMaximum multipleOf");

    private static final Set<String> CONSTRAINTS = Stream.of(
                    FOR_ANY_TYPE, FOR_OBJECTS, FOR_ARRAYS, FOR_STRINGS, FOR_NUMBERS)
            .flatMap(Set::stream)
            .collect(Collectors.toUnmodifiableSet());

    private Keywords() {}

    /** A set of keywords, written with spaces between them. */
    public static Set<String> words(String spaced) {
        return Collections.unmodifiableSet(new LinkedHashSet<>(List.of(spaced.split(" ", -1))));
    }

    /** Whether {@code keyword} can make a value invalid. Any other is an annotation. */
    public static boolean constrains(String keyword) {
        return CONSTRAINTS.contains(keyword);
    }

    /** Whether {@code keyword} can make a value of {@code type} invalid. */
    public static boolean constrains(String keyword, JsonType type) {
        return FOR_ANY_TYPE.contains(keyword)
                || switch (type) {
                    case OBJECT -> FOR_OBJECTS.contains(keyword);
                    case ARRAY -> FOR_ARRAYS.contains(keyword);
                    case STRING -> FOR_STRINGS.contains(keyword);
                    case INTEGER, NUMBER -> FOR_NUMBERS.contains(keyword);
                    case BOOLEAN, NULL -> false;
                };
    }

    /** The schemas that {@code value} holds when it stands under {@code keyword}. */
    public static Collection<JsonNode> subschemas(String keyword, JsonNode value) {
        if (HOLD_A_SCHEMA.contains(keyword)) {
            return List.of(value);
        }
        return HOLD_A_SCHEMA_LIST.contains(keyword) || HOLD_A_SCHEMA_MAP.contains(keyword) ? value.values() : List.of();
    }

    /** {@code value}, which stands under {@code keyword}, with each schema that it holds replaced. */
    public static JsonNode mapSubschemas(String keyword, JsonNode value, UnaryOperator<JsonNode> replace) {
        if (HOLD_A_SCHEMA.contains(keyword)) {
            return replace.apply(value);
        }
        if (HOLD_A_SCHEMA_LIST.contains(keyword)) {
            ArrayNode list = Json.array();
            value.forEach(member -> list.add(replace.apply(member)));
            return list;
        }
        if (HOLD_A_SCHEMA_MAP.contains(keyword)) {
            ObjectNode map = Json.object();
            value.forEachEntry((name, member) -> map.set(name, replace.apply(member)));
            return map;
        }
        return value;
    }

    /** The names that {@code schema} requires, in order. */
    public static Set<String> required(JsonNode schema) {
        Set<String> names = new LinkedHashSet<>();
        schema.path("required").forEach(name -> names.add(name.stringValue()));
        return names;
    }

    /** Adds a sentence to the description of {@code schema}, which the caller must own. */
    public static void describe(ObjectNode schema, String sentence) {
        String before = Objects.requireNonNullElse(Json.string(schema, "description"), "");
        schema.put("description", before.isBlank() ? sentence : before + "\n" + sentence);
    }
}
