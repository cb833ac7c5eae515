package dev.toolbridge.internal.core.lowering;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.schema.CanonicalSchema;
import dev.toolbridge.internal.core.schema.Keywords;
import java.util.Map;
import java.util.function.ToIntFunction;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** A lowered schema, measured as providers' limits count. */
record Size(long properties, long characters, int objectDepth) {
    private static final Size NOTHING = new Size(0, 0, 0);

    /** Measures {@code schema}. A reference adds only the depth that {@code depthOfDefinition} gives it. */
    static Size of(JsonNode schema, ToIntFunction<String> depthOfDefinition) {
        Size inner = NOTHING;
        for (Map.Entry<String, JsonNode> keyword : schema.properties()) {
            for (JsonNode subschema : Keywords.subschemas(keyword.getKey(), keyword.getValue())) {
                inner = inner.beside(of(subschema, depthOfDefinition));
            }
        }
        String reference = CanonicalSchema.referenceIn(schema);
        long names = Stream.of("properties", "$defs")
                .flatMap(keyword -> schema.path(keyword).propertyNames().stream())
                .mapToLong(String::length)
                .sum();
        long literals = characters(schema.path("enum")) + (schema.has("const") ? length(schema.get("const")) : 0);
        int depth = reference != null
                ? depthOfDefinition.applyAsInt(reference)
                : inner.objectDepth + (schema.has("properties") ? 1 : 0);
        return inner.beside(new Size(schema.path("properties").size(), names + literals, depth));
    }

    static long characters(JsonNode enumValues) {
        return enumValues.valueStream().mapToLong(Size::length).sum();
    }

    private static int length(JsonNode literal) {
        return (literal.isString() ? literal.stringValue() : Json.text(literal)).length();
    }

    private Size beside(Size other) {
        return new Size(
                properties + other.properties, characters + other.characters, Math.max(objectDepth, other.objectDepth));
    }
}
