package dev.toolbridge.internal.netty.app.demo;

import static java.util.stream.Collectors.joining;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.MalformedJsonException;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** What the scripted model knows: which tool a message asks for, and how to put that tool's result into words. */
final class Script {
    static final String HELP = """
            I follow a script, which has no line for that. Try one of these:
            - Where is order A-1002?
            - List the orders of first@shop.example
            - Return A-1001 because it is chipped
            - Is MUG-3 in stock?
            - What does KETTLE-1 cost?
            - Find tea
            - How long is the warranty?
            - Call get_product {"sku": "BEANS-4"}""";

    private static final int MAX_CALLS = 10;
    private static final String ORDER = "Order {id} is {status}: {quantity} x {sku}, {total} euros.";
    private static final String PRODUCT = "{name} ({sku}) costs {price} euros.";
    private static final String SKU = "\\b([a-z]{2,20}-\\d{1,9})\\b";
    private static final Pattern FIELD = Pattern.compile("\\{(\\w+)}");

    /** An agent may put quotes around what its user typed. */
    private static final Pattern ANY_TOOL =
            Pattern.compile("(?is)\\A\\W*+call\\s++([\\w-]++)\\s*+(\\{.*})?[\\s.\"]*+\\z");

    /** The first that matches counts, with a call for each of its matches. */
    private static final List<Rule> RULES = List.of(
            new Rule(
                    "return_order",
                    "\\A\\W*+(?:please )?return (?:order )?(A-\\d+)\\W*+(?:because )?([^\"\\n]*)",
                    match -> upperCase("id", match).put("reason", match.group(2).isBlank() ? "none" : match.group(2)),
                    ORDER),
            new Rule("get_order", "\\b(A-\\d+)\\b", match -> upperCase("id", match), ORDER),
            new Rule(
                    "list_orders", "(?<![\\w.+-])([\\w.+-]++@[\\w.-]*\\w)", match -> asTyped("customer", match), ORDER),
            new Rule(
                    "check_stock",
                    "(?s)\\A(?=.*\\b(?:stock|left|how many)\\b).*?" + SKU,
                    match -> upperCase("sku", match),
                    "There are {inStock} of {sku} in stock."),
            new Rule("get_product", SKU, match -> upperCase("sku", match), PRODUCT),
            new Rule(
                    "search_help",
                    "\\b(warranty|delivery|shipping|payment|refund|returns|limescale)\\b",
                    match -> asTyped("query", match),
                    "{title}: {text}"),
            new Rule(
                    "search_products",
                    "\\b(?:find|search for|sell) ([^\"?.\\n]+)",
                    match -> asTyped("query", match),
                    PRODUCT));

    record Call(String tool, String arguments) {}

    /** {@code sentence} has a {@code {field}} for each part of the result that it tells. */
    private record Rule(String tool, Pattern words, Function<MatchResult, ObjectNode> arguments, String sentence) {
        Rule(String tool, String words, Function<MatchResult, ObjectNode> arguments, String sentence) {
            this(tool, Pattern.compile(words, Pattern.CASE_INSENSITIVE), arguments, sentence);
        }

        List<Call> calls(String message) {
            return words.matcher(message)
                    .results()
                    .map(match -> new Call(tool, Json.text(arguments.apply(match))))
                    .distinct()
                    .limit(MAX_CALLS)
                    .toList();
        }
    }

    private Script() {}

    /** Empty if the script has no line for {@code message}. */
    static List<Call> calls(String message) {
        Matcher named = ANY_TOOL.matcher(message);
        if (named.matches()) {
            return List.of(new Call(named.group(1), named.group(2) == null ? "{}" : named.group(2)));
        }
        return RULES.stream()
                .map(rule -> rule.calls(message))
                .filter(calls -> !calls.isEmpty())
                .findFirst()
                .orElse(List.of());
    }

    /** Whether {@code offered} is {@code tool}, with or without its source's name before it. */
    static boolean isNamed(String offered, String tool) {
        return offered.equals(tool) || offered.endsWith("_" + tool);
    }

    /** A result that the script has no sentence for, such as an error, is quoted. */
    static String tell(String tool, String result) {
        String quoted = tool + " answered: " + result;
        List<JsonNode> entries;
        try {
            entries = entries(Json.parse(result));
        } catch (MalformedJsonException prose) {
            return quoted;
        }
        return RULES.stream()
                .filter(rule -> isNamed(tool, rule.tool()))
                .map(Rule::sentence)
                .filter(sentence -> !entries.isEmpty() && entries.stream().allMatch(entry -> fits(sentence, entry)))
                .findFirst()
                .map(sentence ->
                        entries.stream().map(entry -> fill(sentence, entry)).collect(joining("\n")))
                .orElse(quoted);
    }

    /** The shop puts a list into an object with one field. */
    private static List<JsonNode> entries(JsonNode result) {
        JsonNode only = result.size() == 1 ? result.iterator().next() : result;
        return only.isArray() ? only.valueStream().toList() : List.of(result);
    }

    private static boolean fits(String sentence, JsonNode entry) {
        return FIELD.matcher(sentence)
                .results()
                .allMatch(field -> entry.path(field.group(1)).isValueNode());
    }

    private static String fill(String sentence, JsonNode entry) {
        return FIELD.matcher(sentence)
                .replaceAll(field ->
                        Matcher.quoteReplacement(entry.path(field.group(1)).asString()));
    }

    private static ObjectNode asTyped(String argument, MatchResult match) {
        return Json.object().put(argument, match.group(1));
    }

    private static ObjectNode upperCase(String argument, MatchResult match) {
        return Json.object().put(argument, match.group(1).toUpperCase(Locale.ROOT));
    }
}
