package dev.toolbridge.internal.core.schema;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Excerpt;
import tools.jackson.databind.node.ObjectNode;

/** Compiles schemas, once for each distinct content. Safe to share between threads. */
public final class SchemaCompiler {
    /** An entry lasts as long as some tool has its schema. */
    private final Cache<String, CompiledSchema> compiled =
            Caffeine.newBuilder().weakValues().executor(Runnable::run).build();

    /** Throws {@link BrokenSchemaException} for a schema that cannot be used. */
    public CompiledSchema compile(ObjectNode schema) {
        try {
            return compiled.get(Json.text(schema), content -> compileAnew(schema, content.length()));
        } catch (StackOverflowError e) {
            throw new BrokenSchemaException("it is nested too deeply");
        }
    }

    private static CompiledSchema compileAnew(ObjectNode schema, int length) {
        CanonicalSchema canonical = CanonicalSchema.of(schema);
        if (!canonical.remoteReferences().isEmpty()) {
            throw new BrokenSchemaException(
                    "its $ref " + Excerpt.of(canonical.remoteReferences().get(0))
                            + " points to another document, and those are never fetched");
        }
        try {
            return new CompiledSchema(schema, length, canonical);
        } catch (com.networknt.schema.SchemaException e) {
            throw new BrokenSchemaException(Excerpt.of(String.valueOf(e.getMessage())));
        }
    }
}
