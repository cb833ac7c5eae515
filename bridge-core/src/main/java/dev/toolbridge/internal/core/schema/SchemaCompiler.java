package dev.toolbridge.internal.core.schema;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.toolbridge.internal.core.call.SlowWork;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Excerpt;
import tools.jackson.databind.node.ObjectNode;

/** Compiles schemas, once for each distinct content. Safe to share between threads. */
public final class SchemaCompiler {
    /** An entry lasts as long as some tool has its schema. */
    private final Cache<String, CompiledSchema> compiled =
            Caffeine.newBuilder().weakValues().executor(Runnable::run).build();

    /** Of the schemas that are compiled on first use. Each may take many megabytes. */
    private final Cache<ObjectNode, CompiledSchema.Checker> recentlyUsed = Caffeine.newBuilder()
            .weakKeys()
            .maximumSize(16)
            .executor(Runnable::run)
            .build();

    /** Whether compiling it takes long enough to matter. */
    public static boolean isLarge(ObjectNode schema) {
        return SchemaSize.exceeds(schema, CompiledSchema.QUICK_TO_COMPILE_CHARS);
    }

    /** Does no work now, so what is wrong with {@code schema} shows only once it is used. */
    public CompiledSchema compileOnFirstUse(ObjectNode schema) {
        return new CompiledSchema(schema, recentlyUsed);
    }

    /** Throws {@link BrokenSchemaException} for a schema that cannot be used. */
    public CompiledSchema compile(ObjectNode schema) {
        SlowWork.ahead();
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
