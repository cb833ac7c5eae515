package dev.toolbridge.internal.adapters.openapi;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.schema.JsonType;
import dev.toolbridge.internal.core.schema.Keywords;
import java.util.Collections;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.MissingNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Authors and generators write {@code oneOf} for "any of these", as for a class with subclasses. In JSON Schema a
 * value that matches two branches is invalid, which no service means.
 */
final class OneOf {
    private static final int MAX_ANCESTORS = 4;
    /** Branches are compared in pairs. */
    private static final int MAX_COMPARED = 64;

    private OneOf() {}

    /**
     * Makes the union an {@code anyOf}, unless its branches plainly exclude each other. Branches that a discriminator
     * tells apart say their tags. Those are not enforced, since generators often leave out the mapping that a service
     * really uses.
     *
     * @param converted what became of {@code written}, with branches that the caller owns
     */
    static void loosenIfOverlapping(JsonNode written, ObjectNode converted, References references) {
        JsonNode branches = written.path("oneOf");
        if (!branches.isArray() || !converted.has("oneOf")) {
            return;
        }
        List<List<JsonNode>> lineages = branches.valueStream()
                .map(branch -> lineage(branch, references, 0).toList())
                .toList();
        for (int i = 0; i < branches.size(); i++) {
            List<JsonNode> lineage = lineages.get(i);
            JsonNode discriminator = Stream.concat(Stream.of(written), lineage.stream())
                    .map(schema -> schema.path("discriminator"))
                    .filter(found -> found.path("propertyName").isString())
                    .findFirst()
                    .orElse(MissingNode.getInstance());
            String property = Json.string(discriminator, "propertyName");
            References.Address address = references.intactAddressIn(branches.get(i));
            if (property != null
                    && address != null
                    && literals(propertyOf(lineage, property, references))
                                    .map(Set::size)
                                    .orElse(0)
                            != 1
                    && converted.path("oneOf").get(i) instanceof ObjectNode said) {
                Keywords.describe(said, "With \"" + property + "\": " + tags(discriminator, address.name()) + ".");
            }
        }
        if (areExclusive(
                lineages, written.path("discriminator").path("propertyName").stringValue(""), references)) {
            return;
        }
        JsonNode loosened = converted.remove("oneOf");
        if (converted.has("anyOf")) {
            converted.withArrayProperty("allOf").addObject().set("anyOf", loosened);
        } else {
            converted.set("anyOf", loosened);
        }
    }

    /** The schema, and those that it extends. */
    private static Stream<JsonNode> lineage(JsonNode written, References references, int depth) {
        JsonNode schema = references.resolveOrIgnore(written);
        return Stream.concat(
                Stream.of(schema),
                schema.path("allOf")
                        .valueStream()
                        .limit(depth < MAX_ANCESTORS ? MAX_ANCESTORS : 0)
                        .flatMap(part -> lineage(part, references, depth + 1)));
    }

    private static List<JsonNode> propertyOf(List<JsonNode> lineage, String name, References references) {
        return lineage.stream()
                .map(schema ->
                        references.resolveOrIgnore(schema.path("properties").path(name)))
                .toList();
    }

    private static boolean areExclusive(List<List<JsonNode>> branches, String discriminator, References references) {
        boolean nullable = branches.stream()
                .flatMap(List::stream)
                .anyMatch(schema -> schema.has("nullable") || schema.has("x-nullable"));
        return !nullable
                && branches.size() <= MAX_COMPARED
                && IntStream.range(0, branches.size())
                        .allMatch(i -> IntStream.range(0, i)
                                .allMatch(j -> differInValues(branches.get(i), branches.get(j))
                                        || differInTag(branches.get(i), branches.get(j), discriminator, references)));
    }

    private static boolean differInTag(
            List<JsonNode> first, List<JsonNode> second, String discriminator, References references) {
        Stream<String> required = Stream.concat(first.stream(), second.stream())
                .flatMap(schema -> schema.path("required").valueStream())
                .map(name -> name.stringValue(""));
        return Stream.concat(Stream.of(discriminator), required)
                .anyMatch(name ->
                        differInValues(propertyOf(first, name, references), propertyOf(second, name, references)));
    }

    private static boolean differInValues(List<JsonNode> first, List<JsonNode> second) {
        Optional<Set<JsonNode>> ours = literals(first);
        Optional<Set<JsonNode>> theirs = literals(second);
        return Collections.disjoint(types(first), types(second))
                || (ours.isPresent() && theirs.isPresent() && Collections.disjoint(ours.get(), theirs.get()));
    }

    /** A type that is misspelt will be ignored, and so excludes nothing. */
    private static Set<JsonType> types(List<JsonNode> lineage) {
        return lineage.stream()
                .filter(schema -> schema.has("type"))
                .map(JsonType::allowedBy)
                .filter(types -> !types.isEmpty())
                .findFirst()
                .orElseGet(() -> EnumSet.allOf(JsonType.class));
    }

    /** The shortest list of allowed values, if there is one. */
    private static Optional<Set<JsonNode>> literals(List<JsonNode> lineage) {
        return lineage.stream()
                .filter(schema -> schema.has("const") || schema.path("enum").isArray())
                .map(schema -> schema.has("const")
                        ? Set.of(schema.get("const"))
                        : Set.copyOf(schema.get("enum").values()))
                .min(Comparator.comparingInt(Set::size));
    }

    /** Those that are mapped to the schema, by its name or a reference to it; else its name. */
    private static String tags(JsonNode discriminator, String name) {
        List<String> mapped = Json.objectAt(discriminator, "mapping").properties().stream()
                .filter(entry -> {
                    String target = entry.getValue().stringValue("").replaceFirst("\\.(json|ya?ml)$", "");
                    return target.equals(name) || target.endsWith("/" + name);
                })
                .map(Map.Entry::getKey)
                .toList();
        return (mapped.isEmpty() ? List.of(name) : mapped)
                .stream().map(tag -> '"' + tag + '"').collect(Collectors.joining(" or "));
    }
}
