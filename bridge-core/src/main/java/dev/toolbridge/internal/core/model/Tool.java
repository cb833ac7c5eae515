package dev.toolbridge.internal.core.model;

import dev.toolbridge.internal.core.json.Json;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/**
 * A tool as its source defines it.
 *
 * @param extras {@code title}, {@code annotations}, {@code icons}, {@code _meta} and fields that we do not know
 */
public record Tool(
        String name,
        @Nullable String description,
        ObjectNode inputSchema,
        @Nullable ObjectNode outputSchema,
        ObjectNode extras) {

    public Tool {
        if (name.isEmpty()) {
            throw new IllegalArgumentException("a tool's name cannot be empty");
        }
    }

    public static Tool of(String name, @Nullable String description, ObjectNode inputSchema) {
        return new Tool(name, description, inputSchema, null, Json.object());
    }

    public Tool withName(String newName) {
        return new Tool(newName, description, inputSchema, outputSchema, extras);
    }

    public Tool withInputSchema(ObjectNode schema) {
        return new Tool(name, description, schema, outputSchema, extras);
    }
}
