package dev.toolbridge.internal.core.schema;

import dev.toolbridge.internal.core.json.Json;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * A schema rewritten as valid JSON Schema 2020-12, in which every {@code $ref} reads {@code #/$defs/name}, resolves,
 * and cannot come back to itself without descending into the value.
 *
 * @param root the schema, without its definitions
 * @param definitions what {@code $defs} holds, by name
 * @param changes how it differs from the original, apart from where its definitions stand
 * @param origins the JSON pointer into the original of each subschema, by identity
 * @param remoteReferences the references to other documents that the schema uses; they now accept anything
 */
public record CanonicalSchema(
        ObjectNode root,
        ObjectNode definitions,
        List<Change> changes,
        Map<JsonNode, String> origins,
        List<String> remoteReferences) {
    /** What stands before a definition's name in a reference. */
    public static final String REFERENCE_PREFIX = "#/$defs/";

    /**
     * One difference from the original.
     *
     * @param fault whether the original was wrong, as opposed to written in another way
     */
    public record Change(String pointer, String text, boolean fault) {}

    public static CanonicalSchema of(ObjectNode original) {
        return new Canonicalizer(original).run();
    }

    /** The name of the definition that {@code schema} refers to, if it has a {@code $ref}. */
    public static @Nullable String referenceIn(JsonNode schema) {
        String reference = Json.string(schema, "$ref");
        return reference == null ? null : reference.substring(REFERENCE_PREFIX.length());
    }
}
