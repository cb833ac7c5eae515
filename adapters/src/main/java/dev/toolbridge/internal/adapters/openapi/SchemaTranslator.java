package dev.toolbridge.internal.adapters.openapi;

import dev.toolbridge.internal.adapters.openapi.References.Address;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.schema.CanonicalSchema;
import dev.toolbridge.internal.core.schema.Keywords;
import dev.toolbridge.internal.core.schema.Loosening;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.databind.node.StringNode;

/**
 * Says a description's schemas in JSON Schema 2020-12, keeping every keyword. A schema that is referred to is
 * converted once, and stands in the {@code $defs} of each tool that reaches it.
 */
final class SchemaTranslator {
    private static final Pattern UNSAFE_IN_A_NAME = Pattern.compile("[^A-Za-z0-9_.-]");
    private static final int MAX_SUBSCHEMAS_PER_TOOL = 50_000;
    /** A keyword that is a reference is written out, and may lead back to itself. */
    private static final int MAX_NESTED_KEYWORD_REFERENCES = 4;

    /** These would change what a pointer means in its new document; definitions in use are reached by reference. */
    private static final String[] SCOPE_KEYWORDS = {"$id", "$schema", "$defs", "definitions"};

    private record Definition(JsonNode schema, Use use) {}

    private final References references;
    private final boolean isVersion30;
    private final Map<Address, String> namesByReference = new HashMap<>();
    private final Set<String> names = new HashSet<>();
    private final Map<Address, Definition> byReference = new HashMap<>();
    /** Thousands of operations may take the same body, and each reach thousands of definitions. */
    private final Map<Set<Address>, ObjectNode> closures = new HashMap<>();

    SchemaTranslator(References references, boolean isVersion30) {
        this.references = references;
        this.isVersion30 = isVersion30;
    }

    /** Whether the value is raw bytes, which JSON can only carry as base64. */
    static boolean isBinary(JsonNode schema) {
        String mediaType = Json.string(schema, "contentMediaType");
        return !schema.has("contentEncoding")
                && ("binary".equals(Json.string(schema, "format"))
                        || "file".equals(Json.string(schema, "type"))
                        || (mediaType != null && !Body.isText(mediaType)));
    }

    private String nameOf(Address reference) {
        return namesByReference.computeIfAbsent(
                reference,
                first -> Names.free(UNSAFE_IN_A_NAME.matcher(reference.name()).replaceAll("_"), names));
    }

    private Definition definition(Address reference) {
        return byReference.computeIfAbsent(reference, first -> {
            Use use = new Use();
            return new Definition(use.convert(references.target(reference)), use);
        });
    }

    private ObjectNode closure(Set<Address> referred) {
        ObjectNode definitions = Json.object();
        Deque<Address> waiting = new ArrayDeque<>(referred);
        long size = 0;
        while (!waiting.isEmpty()) {
            Address reference = waiting.remove();
            if (definitions.has(nameOf(reference))) {
                continue;
            }
            if (size > MAX_SUBSCHEMAS_PER_TOOL) {
                references
                        .warnings()
                        .add("some arguments have over " + MAX_SUBSCHEMAS_PER_TOOL
                                + " subschemas, so their deepest parts take any value");
                definitions.putObject(nameOf(reference));
            } else {
                Definition definition = definition(reference);
                definitions.set(nameOf(reference), definition.schema());
                waiting.addAll(definition.use().referred);
                size += definition.use().subschemas;
            }
        }
        return definitions;
    }

    /** The schemas of one tool, and what they refer to. */
    final class Use {
        private final Set<Address> referred = new LinkedHashSet<>();
        private int subschemas;
        private int keywordReferences;
        private int brokenReferences;

        /** A new schema, for the caller to own, with a reference at its top followed. */
        ObjectNode inline(JsonNode written) {
            JsonNode schema = convert(references.resolveSchema(written));
            if (schema instanceof ObjectNode keywords) {
                return keywords;
            }
            return schema.booleanValue(true) ? Json.object() : Json.object().set("not", Json.object());
        }

        /** All that the schemas converted so far reach. Shared between tools. */
        ObjectNode definitions() {
            return closures.computeIfAbsent(referred, SchemaTranslator.this::closure);
        }

        private JsonNode convert(JsonNode written) {
            if (!written.isObject()) {
                return written;
            }
            subschemas++;
            JsonNode resolved = references.withKeywordsResolved(written);
            if (resolved.equals(written)) {
                return convertKeywords(written);
            }
            if (keywordReferences == MAX_NESTED_KEYWORD_REFERENCES || subschemas > MAX_SUBSCHEMAS_PER_TOOL) {
                return Json.object();
            }
            keywordReferences++;
            JsonNode converted = convertKeywords(resolved);
            keywordReferences--;
            return converted;
        }

        private JsonNode convertKeywords(JsonNode written) {
            ObjectNode schema = Json.object();
            Address reference = references.intactAddressIn(written);
            List<String> loosened = new ArrayList<>();
            Json.without(written, SCOPE_KEYWORDS).forEachEntry((keyword, value) -> {
                boolean ignored = isVersion30 && reference != null && Keywords.constrains(keyword);
                if (!ignored) {
                    int brokenBefore = brokenReferences;
                    boolean tuple = keyword.equals("items") && value.isArray();
                    schema.set(keyword, Keywords.mapSubschemas(tuple ? "prefixItems" : keyword, value, this::convert));
                    if (brokenReferences > brokenBefore && !keyword.equals("oneOf")) {
                        loosened.add(keyword);
                    }
                }
            });
            loosened.forEach(keyword -> Loosening.makeSafe(schema, keyword));
            if (reference != null) {
                referred.add(reference);
                schema.put("$ref", CanonicalSchema.REFERENCE_PREFIX + nameOf(reference));
            } else if (schema.remove("$ref") != null) {
                brokenReferences++;
            }
            if ("file".equals(Json.string(schema, "type"))) {
                schema.put("type", "string").put("format", "binary");
            }
            OneOf.loosenIfOverlapping(written, schema, references);
            foldBound(schema, "exclusiveMinimum", "minimum");
            foldBound(schema, "exclusiveMaximum", "maximum");
            if (schema.get("required") instanceof ArrayNode required) {
                schema.set(
                        "required",
                        Json.array()
                                .addAll(required.valueStream()
                                        .filter(name -> !isReadOnly(written, name.asString(""), 0))
                                        .toList()));
            }
            ImpossibleFields.repair(schema, references.warnings());
            if (isBinary(schema)) {
                asBase64(schema);
            }
            return withNullability(schema);
        }
    }

    static ObjectNode asBase64(ObjectNode schema) {
        Keywords.describe(
                schema.put("contentEncoding", "base64"),
                "The content, in base64 or as a data URL such as data:image/png;name=a.png;base64,...");
        return schema;
    }

    /** A property that only the server writes is required only of responses. */
    private boolean isReadOnly(JsonNode schema, String property, int depth) {
        JsonNode declared = references.resolveSchema(schema.path("properties").path(property));
        return declared.path("readOnly").booleanValue(false)
                || (depth < 3
                        && schema.path("allOf")
                                .valueStream()
                                .anyMatch(part -> isReadOnly(references.resolveSchema(part), property, depth + 1)));
    }

    private static void foldBound(ObjectNode schema, String exclusive, String inclusive) {
        if (schema.path(exclusive).isBoolean() && schema.remove(exclusive).booleanValue() && schema.has(inclusive)) {
            schema.set(exclusive, schema.remove(inclusive));
        }
    }

    private static ObjectNode withNullability(ObjectNode schema) {
        String flag = schema.has("nullable") ? "nullable" : "x-nullable";
        if (!schema.path(flag).isBoolean() || !schema.remove(flag).booleanValue()) {
            return schema;
        }
        // Without a type null is valid already, but a model would be shown only the type that the keywords imply.
        if (Stream.of("$ref", "allOf", "anyOf", "oneOf", "const").anyMatch(schema::has)
                || (!schema.has("type") && (schema.has("properties") || schema.has("items")))) {
            ObjectNode either = Json.object();
            if (schema.has("description")) {
                either.set("description", schema.remove("description"));
            }
            either.putArray("anyOf").add(schema).addObject().put("type", "null");
            return either;
        }
        if (schema.get("type") instanceof StringNode type && !type.stringValue().equals("null")) {
            schema.putArray("type").add(type).add("null");
        }
        if (schema.get("enum") instanceof ArrayNode values
                && values.valueStream().noneMatch(JsonNode::isNull)) {
            schema.putArray("enum").addAll(values).addNull();
        }
        return schema;
    }
}
