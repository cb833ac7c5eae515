package dev.toolbridge.internal.core.schema;

import com.networknt.schema.Schema;
import com.networknt.schema.SchemaLocation;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SpecificationVersion;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.JsonReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.BooleanNode;

/** Executes the providers' lint rules on a schema. It shares no code with lowering, which it is there to judge. */
public final class RuleLinter {
    private static final Schema META_SCHEMA = SchemaRegistry.withDefaultDialect(SpecificationVersion.DRAFT_2020_12)
            .getSchema(SchemaLocation.of(SpecificationVersion.DRAFT_2020_12.getDialectId()));
    private static final List<String> MAPS =
            List.of("properties", "patternProperties", "dependentSchemas", "dependencies", "$defs", "definitions");
    private static final List<String> SCHEMAS_OR_LISTS = List.of(
            "items",
            "prefixItems",
            "additionalItems",
            "contains",
            "unevaluatedItems",
            "additionalProperties",
            "unevaluatedProperties",
            "propertyNames",
            "allOf",
            "anyOf",
            "oneOf",
            "not",
            "if",
            "then",
            "else",
            "contentSchema");

    private final JsonNode file;
    private final List<JsonNode> rules;

    /** {@code field} is the Gemini field that the schema goes into; other dialects ignore it. */
    public RuleLinter(String dialect, String field) {
        this.file = JsonReader.DEFAULT.read(rulesFile());
        this.rules = file.get("dialects")
                .get(dialect)
                .get("rules")
                .valueStream()
                .filter(rule -> rule.path("onlyForField").asString(field).equals(field) || !rule.has("onlyForField"))
                .filter(rule -> List.of("root", "node").contains(scope(rule)))
                .toList();
    }

    private static byte[] rulesFile() {
        try (InputStream in = RuleLinter.class.getResourceAsStream("/dialect-rules.json")) {
            return in.readAllBytes();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** The checks of that severity which {@code root} fails. */
    public List<String> broken(JsonNode root, String severity) {
        List<JsonNode> nodes = new ArrayList<>();
        collect(root, nodes);
        return rules.stream()
                .filter(rule -> rule.get("severity").asString().equals(severity))
                .filter(rule -> scope(rule).equals("root")
                        ? !rootPasses(rule, root, nodes)
                        : !nodes.stream().allMatch(node -> nodePasses(rule, node, root)))
                .map(rule -> rule.get("check").asString())
                .toList();
    }

    private String scope(JsonNode rule) {
        return file.get("checks").get(rule.get("check").asString()).get("scope").asString();
    }

    private static boolean rootPasses(JsonNode rule, JsonNode root, List<JsonNode> nodes) {
        long max = rule.path("max").asLong(0);
        return switch (rule.get("check").asString()) {
            case "rootIsObject" -> root.path("type").isString() && isA(root, "object");
            case "rootHasProperties" -> root.has("properties");
            case "rootForbidsKeywords" -> strings(rule.get("keywords")).stream().noneMatch(root::has);
            case "rootPropertyNames" ->
                root.path("properties").propertyNames().stream()
                        .allMatch(name -> name.matches(rule.get("pattern").asString()));
            case "validDraft" -> META_SCHEMA.validate(root).isEmpty();
            case "maxTotalProperties" ->
                nodes.stream().mapToInt(node -> node.path("properties").size()).sum() <= max;
            case "maxObjectDepth" -> depth(root, root, new ArrayDeque<>()) <= max;
            case "maxTotalEnumValues" ->
                nodes.stream().mapToInt(node -> node.path("enum").size()).sum() <= max;
            case "maxTotalStringLength" ->
                nodes.stream().mapToInt(RuleLinter::characters).sum() <= max;
            case "noRecursion" -> !recurses(root, root, new ArrayDeque<>(), new HashSet<>());
            default -> throw new AssertionError("Unknown check " + rule);
        };
    }

    private boolean nodePasses(JsonNode rule, JsonNode node, JsonNode root) {
        Collection<String> keywords = node.propertyNames();
        Collection<String> properties = node.path("properties").propertyNames();
        boolean object = isA(node, "object") || node.has("properties");
        return switch (rule.get("check").asString()) {
            case "forbiddenKeywords" -> Collections.disjoint(keywords, strings(rule.get("keywords")));
            case "allowedKeywords" -> strings(rule.get("keywords")).containsAll(keywords);
            case "nodeIsTyped" ->
                !node.isObject() || strings(rule.get("anyOfKeywords")).stream().anyMatch(node::has);
            case "maxMinItems" ->
                node.path("minItems").asDouble(0) <= rule.get("max").asInt();
            case "noRefInAllOf" -> node.path("allOf").valueStream().noneMatch(branch -> branch.has("$ref"));
            case "noNestedId" -> !node.has("$id") || node.equals(root);
            case "objectsClosed" -> !object || BooleanNode.FALSE.equals(node.get("additionalProperties"));
            case "allPropertiesRequired" -> strings(node.path("required")).containsAll(properties);
            case "requiredAreDeclared" -> properties.containsAll(strings(node.path("required")));
            case "objectHasSomeProperty" -> !object || !properties.isEmpty();
            case "arrayHasItems" -> !isA(node, "array") || node.has("items");
            case "noTupleItems" -> !node.path("items").isArray();
            case "noBooleanSchemas" -> !node.isBoolean();
            case "noTypeLists" -> !node.path("type").isArray();
            case "refsAreLocal" -> !node.has("$ref") || !target(node, root).isMissingNode();
            case "refSiblings" ->
                !node.has("$ref")
                        || keywords.stream()
                                .allMatch(key -> key.equals("$ref")
                                        || strings(rule.get("allowed")).contains(key));
            case "anyOfAlone" -> !node.has("anyOf") || node.size() == 1;
            case "allowedFormats" ->
                !node.has("format") || strings(rule.get("formats")).contains(text(node.get("format")));
            case "patternForbids" ->
                !node.has("pattern")
                        || strings(rule.get("features")).stream()
                                .map(feature -> Pattern.compile(
                                        file.get("patternFeatures").get(feature).asString()))
                                .noneMatch(feature -> feature.matcher(text(node.get("pattern")))
                                        .find());
            case "literalValueTypes" ->
                literals(node)
                        .allMatch(value -> strings(rule.get("types"))
                                .contains(value.getNodeType().name().toLowerCase(Locale.ROOT)));
            case "enumOnlyOnTypes" ->
                !node.has("enum") || strings(rule.get("types")).stream().anyMatch(type -> isA(node, type));
            case "maxLargeEnumLength" ->
                node.path("enum").size() <= rule.get("whenMoreValuesThan").asInt()
                        || literals(node)
                                        .mapToInt(value -> text(value).length())
                                        .sum()
                                <= rule.get("max").asInt();
            default -> throw new AssertionError("Unknown check " + rule);
        };
    }

    private static void collect(JsonNode node, List<JsonNode> nodes) {
        nodes.add(node);
        children(node).forEach(child -> collect(child, nodes));
    }

    private static List<JsonNode> children(JsonNode node) {
        List<JsonNode> children = new ArrayList<>();
        MAPS.forEach(keyword -> children.addAll(node.path(keyword).values()));
        for (String keyword : SCHEMAS_OR_LISTS) {
            JsonNode value = node.path(keyword);
            if (!(keyword.equals("additionalProperties") && value.isBoolean())) {
                children.addAll(value.isArray() ? value.values() : List.of(value));
            }
        }
        children.removeIf(child -> !child.isObject() && !child.isBoolean());
        return children;
    }

    /** The strictest reading: references are followed until they recur. */
    private static int depth(JsonNode node, JsonNode root, Deque<JsonNode> followed) {
        int inner = 0;
        for (JsonNode child : children(node)) {
            inner = Math.max(inner, depth(child, root, followed));
        }
        if (node.has("$ref")
                && !followed.contains(node.get("$ref"))
                && !text(node.get("$ref")).equals("#")) {
            followed.push(node.get("$ref"));
            inner = Math.max(inner, depth(target(node, root), root, followed));
            followed.pop();
        }
        return inner + (isA(node, "object") ? 1 : 0);
    }

    private static boolean recurses(JsonNode node, JsonNode root, Deque<JsonNode> path, Set<JsonNode> cleared) {
        JsonNode reference = node.get("$ref");
        if (reference != null && !cleared.contains(reference)) {
            if (path.contains(reference)) {
                return true;
            }
            path.push(reference);
            if (recurses(target(node, root), root, path, cleared)) {
                return true;
            }
            cleared.add(path.pop());
        }
        return children(node).stream().anyMatch(child -> recurses(child, root, path, cleared));
    }

    private static JsonNode target(JsonNode node, JsonNode root) {
        String reference = text(node.get("$ref"));
        return reference.equals("#") || reference.startsWith("#/") ? root.at(reference.substring(1)) : root.path(0);
    }

    private static int characters(JsonNode node) {
        Stream<String> names =
                Stream.of("properties", "$defs", "definitions").flatMap(key -> node.path(key).propertyNames().stream());
        return Stream.concat(names, literals(node).map(RuleLinter::text))
                .mapToInt(String::length)
                .sum();
    }

    private static Stream<JsonNode> literals(JsonNode node) {
        return Stream.concat(node.path("enum").valueStream(), node.optional("const").stream());
    }

    private static boolean isA(JsonNode node, String type) {
        JsonNode declared = node.path("type");
        return (declared.isArray() ? strings(declared) : List.of(text(declared)))
                .stream().anyMatch(type::equalsIgnoreCase);
    }

    private static List<String> strings(JsonNode list) {
        return list.valueStream().map(RuleLinter::text).toList();
    }

    private static String text(JsonNode value) {
        return value.isString() ? value.stringValue() : Json.text(value);
    }
}
