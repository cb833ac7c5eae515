package dev.toolbridge.internal.adapters.anthropic;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.core.chat.Block;
import dev.toolbridge.internal.core.chat.Citation;
import dev.toolbridge.internal.core.conversation.Part;
import tools.jackson.databind.JsonNode;

/** Reads the content blocks of a reply as a client is shown them. */
final class MessagesBlocks {
    private MessagesBlocks() {}

    static Block of(JsonNode json) {
        String type = Wire.text(json, "type");
        Block block = switch (type) {
            case "text" -> text(json);
            case "thinking" -> Block.of(Block.Kind.THINKING, Wire.text(json, "thinking"));
            case "redacted_thinking" -> Block.of(Block.Kind.THINKING, "");
            case "tool_use" -> Block.of((Part.Call) AnthropicReader.part(json));
            default -> Block.of(Block.Kind.OTHER, type);
        };
        return block.withWire(AnthropicDialect.FORMAT, json);
    }

    /** A citation is for the whole of its block. */
    private static Block text(JsonNode json) {
        String text = Wire.text(json, "text");
        return Block.of(Block.Kind.TEXT, text)
                .withCitations(json.path("citations")
                        .valueStream()
                        .filter(source -> source.path("url").isString())
                        .map(source ->
                                new Citation(Wire.text(source, "url"), Wire.text(source, "title"), 0, text.length()))
                        .toList());
    }
}
