package dev.toolbridge.internal.core.model;

import dev.toolbridge.internal.core.json.Json;
import java.util.List;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * What a tool answered.
 *
 * @param structured the result as data, which the text content often repeats
 * @param error whether the tool ran and reports a failure
 * @param extras {@code _meta} and fields that we do not know
 */
public record ToolResult(List<Content> content, @Nullable JsonNode structured, boolean error, ObjectNode extras) {
    public ToolResult {
        content = List.copyOf(content);
    }

    public static ToolResult of(Content block) {
        return new ToolResult(List.of(block), null, false, Json.object());
    }

    public static ToolResult text(String text) {
        return of(Content.text(text));
    }

    /** Data, together with the text form that readers of text alone need. */
    public static ToolResult json(JsonNode data) {
        return new ToolResult(List.of(Content.text(Json.text(data))), data, false, Json.object());
    }

    public static ToolResult failure(String message) {
        return new ToolResult(List.of(Content.text(message)), null, true, Json.object());
    }

    public ToolResult withContent(List<Content> newContent) {
        return new ToolResult(newContent, structured, error, extras);
    }
}
