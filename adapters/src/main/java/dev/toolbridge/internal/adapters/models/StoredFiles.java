package dev.toolbridge.internal.adapters.models;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.openai.ChatDialect;
import dev.toolbridge.internal.adapters.responses.ResponsesDialect;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import tools.jackson.databind.JsonNode;

/** OpenAI's two APIs share their uploaded files, and spell a reference to one differently. */
final class StoredFiles {
    private StoredFiles() {}

    /** {@code block} as {@code format} has it, if it names such a file; otherwise the same block. */
    static Part.Opaque in(String format, Part.Opaque block) {
        JsonNode json = block.extras().unknown();
        if (format.equals(ResponsesDialect.FORMAT) && json.path("file").hasNonNull("file_id")) {
            return Wire.opaque(
                    format,
                    "input_file",
                    Json.object().put("type", "input_file").set("file_id", json.at("/file/file_id")));
        }
        if (format.equals(ChatDialect.FORMAT) && block.kind().equals("input_file") && json.hasNonNull("file_id")) {
            return Wire.opaque(
                    format,
                    "file",
                    Json.object()
                            .put("type", "file")
                            .set("file", Json.without(json).retain("file_id")));
        }
        return block;
    }
}
