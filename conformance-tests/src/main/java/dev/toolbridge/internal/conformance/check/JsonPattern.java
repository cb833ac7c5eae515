package dev.toolbridge.internal.conformance.check;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.MalformedJsonException;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/**
 * The language in which cases say what they expect. A shape is JSON that looks like the value:
 *
 * <ul>
 *   <li>An object's keys must match and others are ignored; a key that ends in {@code ?} may be absent.
 *   <li>An array matches element by element, and a number by its exact value.
 *   <li>{@code "$string"}, {@code "$text"} (not blank), {@code "$integer"}, {@code "$number"}, {@code "$boolean"},
 *       {@code "$object"}, {@code "$array"} and {@code "$absent"} match by kind.
 *   <li>The keys {@code $exactly}, {@code $anyOf}, {@code $each}, {@code $some}, {@code $matches}, {@code $contains}
 *       (strings, in order), {@code $lacks}, {@code $atLeast} and {@code $json} (a shape for the parsed string) are
 *       operators.
 * </ul>
 */
public final class JsonPattern {
    private static final String EXPECTED = ", expected ";
    private static final int SHOWN = 120;
    private static final Map<String, Kind> KINDS = Map.of(
            "$string", new Kind("a string", JsonNode::isString),
            "$text",
                    new Kind(
                            "some text",
                            value -> value.isString() && !value.asString().isBlank()),
            "$integer", new Kind("an integer", value -> value.isNumber() && value.canConvertToExactIntegral()),
            "$number", new Kind("a number", JsonNode::isNumber),
            "$boolean", new Kind("a boolean", JsonNode::isBoolean),
            "$object", new Kind("an object", JsonNode::isObject),
            "$array", new Kind("an array", JsonNode::isArray),
            "$absent", new Kind("nothing", JsonNode::isMissingNode));

    private record Kind(String name, Predicate<JsonNode> test) {}

    private JsonPattern() {}

    /** Throws {@link Failed}, naming the first place where {@code value} differs. */
    public static void expect(JsonNode value, JsonNode shape) {
        mismatch(value, shape).ifPresent(how -> {
            throw new Failed(how);
        });
    }

    /** The shape that only {@code value} has, whatever the order of its keys. */
    public static JsonNode exactly(JsonNode value) {
        return Json.object().set("$exactly", value);
    }

    public static Optional<String> mismatch(JsonNode value, JsonNode shape) {
        return match(value, shape, "");
    }

    private static Optional<String> match(JsonNode value, JsonNode shape, String at) {
        if (shape.isObject()) {
            return first(shape.properties().stream()
                    .map(field -> field.getKey().startsWith("$")
                            ? operator(value, field.getKey(), field.getValue(), at)
                            : member(value, field.getKey(), field.getValue(), at)));
        }
        if (shape.isArray()) {
            return !value.isArray() || value.size() != shape.size()
                    ? differs(value, at, "an array of " + shape.size())
                    : first(IntStream.range(0, shape.size())
                            .mapToObj(index -> match(value.path(index), shape.path(index), at + "/" + index)));
        }
        Kind kind = shape.isString() ? KINDS.get(shape.asString()) : null;
        return kind == null ? equal(value, shape, at) : holds(kind.test().test(value), value, at, kind.name());
    }

    private static Optional<String> member(JsonNode parent, String key, JsonNode shape, String at) {
        if (!parent.isObject()) {
            return differs(parent, at, "an object");
        }
        boolean optional = key.endsWith("?");
        String name = optional ? key.substring(0, key.length() - 1) : key;
        return optional && !parent.has(name) ? Optional.empty() : match(parent.path(name), shape, at + "/" + name);
    }

    /** Says each value once, with all that it might have been. */
    private static String either(List<String> mismatches) {
        Map<String, String> byValue = new LinkedHashMap<>();
        for (String mismatch : mismatches) {
            int split = mismatch.lastIndexOf(EXPECTED);
            String value = split < 0 ? mismatch : mismatch.substring(0, split);
            byValue.merge(
                    value,
                    mismatch,
                    (first, next) -> split < 0 ? first : first + " or " + next.substring(split + EXPECTED.length()));
        }
        return String.join("; or ", byValue.values());
    }

    private static Optional<String> operator(JsonNode value, String operator, JsonNode operand, String at) {
        return switch (operator) {
            case "$exactly" -> equal(value, operand, at);
            case "$anyOf" -> {
                List<Optional<String>> tries = operand.valueStream()
                        .map(shape -> match(value, shape, at))
                        .toList();
                yield tries.stream().anyMatch(Optional::isEmpty)
                        ? Optional.empty()
                        : Optional.of(either(tries.stream()
                                .flatMap(Optional::stream)
                                .distinct()
                                .toList()));
            }
            case "$each" ->
                value.isContainer()
                        ? first(keys(value).map(key -> match(child(value, key), operand, at + "/" + key)))
                        : differs(value, at, "a list");
            case "$some" ->
                holds(
                        value.valueStream()
                                .anyMatch(each -> mismatch(each, operand).isEmpty()),
                        value,
                        at,
                        "an element like " + shown(operand));
            case "$matches" ->
                holds(
                        value.isString()
                                && Pattern.compile(operand.asString())
                                        .matcher(value.asString())
                                        .matches(),
                        value,
                        at,
                        "a string that matches " + operand.asString());
            case "$contains" -> holds(containsInOrder(text(value), operand), value, at, "it to hold " + shown(operand));
            case "$lacks" ->
                holds(!text(value).contains(operand.asString()), value, at, "it not to hold " + shown(operand));
            case "$atLeast" ->
                holds(
                        value.isNumber() && value.decimalValue().compareTo(operand.decimalValue()) >= 0,
                        value,
                        at,
                        "at least " + shown(operand));
            case "$json" -> parsed(value, operand, at);
            default -> throw new IllegalArgumentException("no such operator: " + operator);
        };
    }

    private static Optional<String> parsed(JsonNode value, JsonNode shape, String at) {
        try {
            return value.isString()
                    ? match(Json.parse(value.asString()), shape, at)
                    : differs(value, at, "JSON in a string");
        } catch (MalformedJsonException e) {
            return differs(value, at, "JSON in a string");
        }
    }

    private static Optional<String> equal(JsonNode value, JsonNode wanted, String at) {
        if (wanted.isContainer() && value.getNodeType() == wanted.getNodeType()) {
            return first(Stream.concat(keys(wanted), keys(value))
                    .distinct()
                    .map(key -> equal(child(value, key), child(wanted, key), at + "/" + key)));
        }
        boolean same = (value.isNumber() && wanted.isNumber())
                ? value.decimalValue().compareTo(wanted.decimalValue()) == 0
                : value.equals(wanted);
        return holds(same, value, at, wanted.isMissingNode() ? "nothing" : shown(wanted));
    }

    private static boolean containsInOrder(String text, JsonNode pieces) {
        int from = 0;
        for (JsonNode piece : pieces) {
            from = text.indexOf(piece.asString(), from);
            if (from < 0) {
                return false;
            }
            from += piece.asString().length();
        }
        return true;
    }

    private static Stream<String> keys(JsonNode container) {
        return container.isArray()
                ? IntStream.range(0, container.size()).mapToObj(String::valueOf)
                : container.propertyNames().stream();
    }

    private static JsonNode child(JsonNode container, String key) {
        return container.isArray() ? container.path(Integer.parseInt(key)) : container.path(key);
    }

    private static Optional<String> first(Stream<Optional<String>> results) {
        return results.flatMap(Optional::stream).findFirst();
    }

    private static Optional<String> holds(boolean holds, JsonNode value, String at, String wanted) {
        return holds ? Optional.empty() : differs(value, at, wanted);
    }

    private static Optional<String> differs(JsonNode value, String at, String wanted) {
        return Optional.of((at.isEmpty() ? "the value" : at) + " is "
                + (value.isMissingNode() ? "missing" : shown(value)) + EXPECTED + wanted);
    }

    private static String text(JsonNode value) {
        return value.isString() ? value.asString() : Json.text(value);
    }

    private static String shown(JsonNode value) {
        return Excerpt.of(Json.text(value), SHOWN);
    }
}
