package dev.toolbridge.internal.conformance.check;

import com.networknt.schema.Schema;
import com.networknt.schema.SchemaLocation;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SpecificationVersion;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.core.text.PercentEncoding;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Judges JSON Schemas strictly, as a provider does, where the bridge's own compiler forgives. Fetches nothing. */
public final class StrictSchemas {
    private static final int MAX_FAULTS = 3;
    private static final Set<String> DATA_KEYWORDS = Set.of("default", "const", "enum", "examples");
    private static final Set<String> SCHEMA_MAPS =
            Set.of("properties", "patternProperties", "dependentSchemas", "dependencies", "$defs", "definitions");

    private final SchemaRegistry registry = SchemaRegistry.withDefaultDialect(SpecificationVersion.DRAFT_2020_12);
    private final Map<SpecificationVersion, Schema> metaSchemas = new EnumMap<>(SpecificationVersion.class);

    /** What the meta-schema of its declared draft finds wrong with {@code schema}. */
    public List<String> faults(JsonNode schema) {
        Schema meta = metaSchemas.computeIfAbsent(
                draft(schema), draft -> registry.getSchema(SchemaLocation.of(draft.getDialectId())));
        Set<String> places = new HashSet<>();
        return meta.validate(withoutAdvice(schema)).stream()
                .filter(error -> places.add(error.getInstanceLocation().toString()))
                .limit(MAX_FAULTS)
                .map(Object::toString)
                .toList();
    }

    /** Some meta-schemas insist on what their drafts only advise: distinct enum values, and patterns that compile. */
    private static JsonNode withoutAdvice(JsonNode schema) {
        JsonNode copy = schema.deepCopy();
        boolean enumsMayRepeat = draft(schema) != SpecificationVersion.DRAFT_4;
        for (JsonNode each : subschemas(copy).toList()) {
            if (enumsMayRepeat && each.path("enum").isArray()) {
                ((ObjectNode) each).remove("enum");
            }
            if (each.path("pattern").isString()) {
                ((ObjectNode) each).remove("pattern");
            }
        }
        return copy;
    }

    /** What is wrong with {@code value}. Throws {@link Skipped} for a schema that cannot judge it. */
    public List<String> violations(JsonNode schema, JsonNode value) {
        Skipped.unless(faults(schema).isEmpty() && brokenReferences(schema).isEmpty(), "the schema is not valid");
        ObjectNode declared = Json.without(schema).put("$schema", draft(schema).getDialectId());
        try {
            return registry.getSchema(declared).validate(value).stream()
                    .limit(MAX_FAULTS)
                    .map(Object::toString)
                    .toList();
        } catch (StackOverflowError e) {
            return List.of("the schema refers to itself without end");
        }
    }

    /** Each {@code $ref} that leads nowhere, or out of the schema. */
    public static List<String> brokenReferences(JsonNode root) {
        List<JsonNode> all = subschemas(root).toList();
        return all.stream()
                .filter(schema -> schema.path("$ref").isString())
                .map(schema -> schema.path("$ref").asString())
                .distinct()
                .filter(reference -> !resolves(reference, root, all))
                .toList();
    }

    public static Stream<JsonNode> subschemas(JsonNode node) {
        if (node.isArray()) {
            return node.valueStream().flatMap(StrictSchemas::subschemas);
        }
        Stream<JsonNode> children = node.propertyStream()
                .filter(field -> !DATA_KEYWORDS.contains(field.getKey()))
                .flatMap(field -> SCHEMA_MAPS.contains(field.getKey())
                        ? field.getValue().valueStream()
                        : Stream.of(field.getValue()));
        return node.isObject()
                ? Stream.concat(Stream.of(node), children.flatMap(StrictSchemas::subschemas))
                : Stream.empty();
    }

    private static boolean resolves(String reference, JsonNode root, List<JsonNode> all) {
        String[] parts = reference.split("#", 2);
        String fragment;
        try {
            fragment = parts.length < 2 ? "" : PercentEncoding.decode(parts[1]);
        } catch (IllegalArgumentException e) {
            return false;
        }
        Stream<JsonNode> resources = all.stream().filter(schema -> {
            String id = Json.string(schema, "$id");
            return parts[0].isEmpty()
                    ? id != null || schema.equals(root)
                    : id != null && (id.equals(parts[0]) || id.endsWith("/" + parts[0]));
        });
        if (fragment.isEmpty() || fragment.startsWith("/")) {
            return resources.anyMatch(resource -> !resource.at(fragment).isMissingNode());
        }
        return resources
                .flatMap(StrictSchemas::subschemas)
                .anyMatch(schema -> fragment.equals(Json.string(schema, "$anchor"))
                        || fragment.equals(Json.string(schema, "$dynamicAnchor"))
                        || ("#" + fragment).equals(Json.string(schema, "$id")));
    }

    private static SpecificationVersion draft(JsonNode schema) {
        String declared = Json.string(schema, "$schema");
        if (declared == null) {
            return SpecificationVersion.DRAFT_2020_12;
        }
        return Stream.of(SpecificationVersion.values())
                .filter(draft -> bare(draft.getDialectId()).equals(bare(declared)))
                .findFirst()
                .orElseThrow(() ->
                        new Skipped("$schema names a dialect that the runner does not know: " + Excerpt.of(declared)));
    }

    private static String bare(String uri) {
        return uri.replaceAll("^https?://|#$", "");
    }
}
