package dev.toolbridge.internal.adapters.profiles;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.schema.CanonicalSchema;
import dev.toolbridge.internal.core.schema.JsonType;
import dev.toolbridge.internal.core.schema.Keywords;
import dev.toolbridge.internal.core.schema.Validator;
import dev.toolbridge.internal.core.schema.WorkBudget;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.EnumSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.BooleanNode;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.databind.node.StringNode;

/**
 * Makes valid arguments for a schema by guessing and checking. It leaves out only what the second law exempts:
 * undeclared keys at the root or beside listed properties, where nothing mentions them.
 */
final class ArgumentGenerator {
    private static final int MAX_DEPTH = 14;
    private static final int MAX_GUESSES = 1_000;
    /** Chosen to collide with the encodings: text that is JSON, and the keys that lowering makes up. */
    private static final List<JsonNode> LOOSE_VALUES =
            List.copyOf(Json.parse("""
            [null, true, false, 0, 1, 7, -3, 2.50, 1e2, 8123456789012345679123, "", "a", "abc", "5", "null", "{}", "[1]",
             "\\"q\\"", "\\u00e9\\ud83d\\ude00", "10.0.0.1", "a=b", "::1/64", [], [1, "a", null], [{"key": "k", "value": 1}], {},
             {"a": null}, {"set_null": true}, {"option_2": 1}, {"k": {"deep": [1.0]}}]""").values());

    private static final List<String> LOOSE_KEYS =
            List.of("k", "x-1", "x-2", "key", "additional_properties", "a_b", "a_b~", "set_null", "option_2", "");

    private final CanonicalSchema schema;
    private final Validator validator;
    private final Random random;
    private int guesses;

    ArgumentGenerator(ObjectNode original, long seed) {
        this.schema = CanonicalSchema.of(original);
        this.validator = new Validator(schema.definitions());
        this.random = new Random(seed);
    }

    List<JsonNode> samples(int tries) {
        Set<JsonNode> samples = new LinkedHashSet<>();
        for (int i = 0; i < tries; i++) {
            guesses = 0;
            valid(List.of(schema.root()), 0).ifPresent(samples::add);
        }
        return List.copyOf(samples);
    }

    private Optional<JsonNode> valid(List<JsonNode> schemas, int depth) {
        for (int i = 0; i < 6 && depth < MAX_DEPTH && guesses++ < MAX_GUESSES; i++) {
            List<JsonNode> parts = new ArrayList<>();
            schemas.stream().distinct().forEach(member -> choose(member, parts));
            JsonNode guess = guess(parts, depth);
            if ((depth > 0 || guess.isObject())
                    && parts.stream().allMatch(part -> validator.accepts(part, guess, WorkBudget.full(guess)))) {
                return Optional.of(guess);
            }
        }
        return Optional.empty();
    }

    /** Collects the subschemas that the value will be made for, picking one branch of each union. */
    private void choose(JsonNode node, List<JsonNode> parts) {
        parts.add(node);
        if (node.has("$ref")) {
            choose(schema.definitions().get(CanonicalSchema.referenceIn(node)), parts);
        }
        node.path("allOf").forEach(member -> choose(member, parts));
        for (String union : List.of("anyOf", "oneOf")) {
            node.optional(union).ifPresent(branches -> choose(branches.get(random.nextInt(branches.size())), parts));
        }
        node.optional(random.nextBoolean() ? "then" : "else").ifPresent(branch -> choose(branch, parts));
    }

    private JsonNode guess(List<JsonNode> parts, int depth) {
        Set<JsonType> types = EnumSet.allOf(JsonType.class);
        for (JsonNode part : parts) {
            if (part.has("const") || part.has("enum")) {
                return part.has("const")
                        ? part.get("const")
                        : pick(part.get("enum").values());
            }
            types.retainAll(JsonType.allowedBy(part));
        }
        Set<JsonType> implied =
                parts.stream().flatMap(part -> Laws.impliedTypes(part).stream()).collect(Collectors.toSet());
        if (!implied.isEmpty() && under(parts, "type").isEmpty()) {
            types.retainAll(implied);
        }
        boolean hinted =
                types.contains(JsonType.OBJECT) && !under(parts, "properties").isEmpty() && random.nextInt(3) > 0;
        JsonType type = depth == 0 || hinted || types.isEmpty() ? JsonType.OBJECT : pick(types);
        return switch (type) {
            case OBJECT -> object(parts, depth);
            case ARRAY -> array(parts, depth);
            default -> scalar(parts, type);
        };
    }

    private JsonNode scalar(List<JsonNode> parts, JsonType type) {
        List<JsonNode> candidates = new ArrayList<>(LOOSE_VALUES);
        for (String bound : List.of("minimum", "maximum", "exclusiveMinimum", "multipleOf")) {
            for (JsonNode limit : under(parts, bound)) {
                candidates.addAll(List.of(
                        limit,
                        Json.parse(limit.decimalValue().add(BigDecimal.ONE).toString())));
            }
        }
        for (JsonNode length : under(parts, "minLength")) {
            // A fuzzed schema may ask for more than a heap holds.
            candidates.add(StringNode.valueOf("1".repeat((int) Math.min(length.asDouble(), 100_000))));
        }
        candidates.removeIf(value -> JsonType.of(value) != type);
        Collections.shuffle(candidates, random);
        return candidates.stream()
                .filter(value ->
                        parts.stream().allMatch(part -> validator.accepts(part, value, WorkBudget.full(value))))
                .findFirst()
                .orElse(candidates.get(0));
    }

    private JsonNode array(List<JsonNode> parts, int depth) {
        int least = under(parts, "minItems").stream()
                .mapToInt(JsonNode::asInt)
                .max()
                .orElse(0);
        ArrayNode array = Json.array();
        for (int i = 0, size = least + random.nextInt(depth < 6 ? 4 : 2); i < size; i++) {
            List<JsonNode> schemas = new ArrayList<>();
            for (JsonNode part : parts) {
                part.path("prefixItems")
                        .optional(array.size())
                        .or(() -> part.optional("items"))
                        .ifPresent(schemas::add);
            }
            member(schemas, depth).ifPresent(array::add);
        }
        return array;
    }

    private JsonNode object(List<JsonNode> parts, int depth) {
        Set<String> listed = new LinkedHashSet<>();
        under(parts, "properties").forEach(properties -> listed.addAll(properties.propertyNames()));
        Set<String> keys = new LinkedHashSet<>();
        parts.forEach(part -> keys.addAll(Keywords.required(part)));
        double density = random.nextDouble() * 1.3;
        listed.stream().filter(name -> random.nextDouble() < density).forEach(keys::add);
        boolean free = (depth > 0 && listed.isEmpty())
                || !under(parts, "additionalProperties").isEmpty();
        for (int extra = random.nextInt(3); extra > 0; extra--) {
            String key = pick(LOOSE_KEYS);
            if (free
                    || under(parts, "patternProperties").stream()
                            .anyMatch(patterns -> !matching(patterns, key).isEmpty())) {
                keys.add(key);
            }
        }
        ObjectNode object = Json.object();
        for (String key : keys) {
            List<JsonNode> schemas = new ArrayList<>();
            for (JsonNode part : parts) {
                List<JsonNode> own = new ArrayList<>(matching(part.path("patternProperties"), key));
                part.path("properties").optional(key).ifPresent(own::add);
                schemas.addAll(own.isEmpty() ? under(List.of(part), "additionalProperties") : own);
            }
            member(schemas, depth).ifPresent(value -> object.set(key, value));
        }
        return object;
    }

    private Optional<JsonNode> member(List<JsonNode> schemas, int depth) {
        boolean anything = schemas.stream().allMatch(member -> member.isEmpty() && !BooleanNode.FALSE.equals(member));
        return anything ? Optional.of(pick(LOOSE_VALUES)) : valid(schemas, depth + 1);
    }

    private static List<JsonNode> matching(JsonNode patternProperties, String key) {
        return patternProperties
                .propertyStream()
                .filter(entry -> Pattern.compile(entry.getKey()).matcher(key).find())
                .map(Map.Entry::getValue)
                .toList();
    }

    private static List<JsonNode> under(List<JsonNode> parts, String keyword) {
        return parts.stream().flatMap(part -> part.optional(keyword).stream()).toList();
    }

    private <T> T pick(Collection<T> choices) {
        return List.copyOf(choices).get(random.nextInt(choices.size()));
    }
}
