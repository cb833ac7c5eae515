package dev.toolbridge.internal.adapters.abilities;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.provider.Fitting;
import dev.toolbridge.internal.adapters.provider.OutgoingBody;
import dev.toolbridge.internal.core.chat.Abilities;
import dev.toolbridge.internal.core.chat.Ability;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.schema.Keywords;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiPredicate;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Fits the tools of any API to a model's own limits. What is taken out of a schema goes into its description, so the
 * model still reads it and no value has to be mapped.
 */
final class ToolLimits {
    private static final List<String> SCHEMA_KEYS =
            List.of("parameters", "input_schema", "parametersJsonSchema", "parameters_json_schema");
    private static final List<String> GROUP_KEYS = List.of("functionDeclarations", "function_declarations", "tools");

    private ToolLimits() {}

    static void fit(Fitting request) {
        Abilities abilities = request.own();
        if (!abilities.has(Ability.STRICT_TOOLS)) {
            change(
                    request,
                    function -> function.path("strict").asBoolean(false) ? Json.without(function, "strict") : function,
                    "Left out \"strict\" from a tool: the provider does not hold the model to its schema");
        }
        int most = abilities.limit(Ability.MAX_DESCRIPTION_CHARS);
        if (most < Integer.MAX_VALUE) {
            change(
                    request,
                    function -> shortened(function, most),
                    "Cut a tool's description to " + most + " characters, the most that the model takes");
        }
        List<String> refused = abilities.list(Ability.REFUSED_KEYWORDS);
        boolean anchored = !abilities.has(Ability.UNANCHORED_PATTERNS);
        if (anchored || !refused.isEmpty()) {
            BiPredicate<String, JsonNode> moves = (keyword, value) ->
                    refused.contains(keyword) || (anchored && keyword.equals("pattern") && isUnanchored(value));
            change(
                    request,
                    function -> {
                        ObjectNode fitted = Json.without(function);
                        SCHEMA_KEYS.stream()
                                .filter(function::has)
                                .forEach(key -> fitted.set(key, described(function.get(key), moves)));
                        return fitted;
                    },
                    "Moved what the model refuses in a tool's schema into its description");
        }
    }

    static boolean isUnanchored(JsonNode pattern) {
        return pattern.isString()
                && !(pattern.stringValue().startsWith("^")
                        && pattern.stringValue().endsWith("$"));
    }

    /** The functions among a request's {@code tools}. */
    static List<JsonNode> functions(OutgoingBody body) {
        List<JsonNode> all = new ArrayList<>();
        body.get("tools")
                .forEach(entry -> mapped(entry, function -> {
                    all.add(function);
                    return function;
                }));
        return all;
    }

    /** Every schema in {@code functions}, however deep. */
    static Stream<JsonNode> schemas(List<JsonNode> functions) {
        return functions.stream()
                .flatMap(function -> SCHEMA_KEYS.stream().map(function::path))
                .flatMap(ToolLimits::withInner);
    }

    private static Stream<JsonNode> withInner(JsonNode schema) {
        return Stream.concat(
                Stream.of(schema),
                schema.propertyStream()
                        .flatMap(keyword -> Keywords.subschemas(keyword.getKey(), keyword.getValue()).stream())
                        .flatMap(ToolLimits::withInner));
    }

    private static void change(Fitting request, UnaryOperator<JsonNode> change, String note) {
        if (request.body().replaceEach("tools", entry -> mapped(entry, change))) {
            request.notes().add(note);
        }
    }

    private static JsonNode mapped(JsonNode entry, UnaryOperator<JsonNode> change) {
        for (String key : GROUP_KEYS) {
            if (entry.path(key).isArray()) {
                return OutgoingBody.mappedAt(entry, key, inner -> mapped(inner, change));
            }
        }
        if (entry.path("function").isObject()) {
            return Json.without(entry).set("function", change.apply(entry.get("function")));
        }
        return entry.has("name") ? change.apply(entry) : entry;
    }

    private static JsonNode shortened(JsonNode function, int most) {
        String description = Wire.text(function, "description");
        if (description.length() <= most) {
            return function;
        }
        return Json.without(function)
                .put(
                        "description",
                        description.substring(0, Character.isLowSurrogate(description.charAt(most)) ? most - 1 : most));
    }

    private static JsonNode described(JsonNode schema, BiPredicate<String, JsonNode> moves) {
        if (!schema.isObject()) {
            return schema;
        }
        ObjectNode kept = Json.object();
        List<String> sentences = new ArrayList<>();
        schema.forEachEntry((keyword, value) -> {
            if (!moves.test(keyword, value)) {
                kept.set(keyword, Keywords.mapSubschemas(keyword, value, inner -> described(inner, moves)));
            } else if (!keyword.startsWith("$")) {
                sentences.add("Its " + keyword + " is " + (value.isString() ? value.stringValue() : Json.text(value)));
            }
        });
        sentences.forEach(sentence -> Keywords.describe(kept, sentence));
        return kept;
    }
}
