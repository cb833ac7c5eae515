package dev.toolbridge.internal.adapters.openai;

import dev.toolbridge.internal.core.chat.Block;
import dev.toolbridge.internal.core.chat.WireForm;
import dev.toolbridge.internal.core.conversation.Attachments;
import dev.toolbridge.internal.core.json.Json;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** The message of an answer that is not streamed. A {@code legacy} one has a {@code function_call}. */
record ChatMessage(List<Block> blocks, boolean legacy) {
    /** Writes the blocks over {@code own}, which is the last reply's message if that is in this API, and else empty. */
    ObjectNode over(ObjectNode own) {
        ObjectNode message = own.put("role", "assistant");
        List<Block> said = ofKind(Block.Kind.TEXT);
        List<Block> handed = ofKind(Block.Kind.CALL);
        String refusal = joined(ofKind(Block.Kind.REFUSAL), "");
        if (said.size() == 1 && own(said.get(0).wire()) != null) {
            message.set("content", own(said.get(0).wire()));
        } else if (!said.isEmpty()
                || !message.has("content")
                || !ChatBlocks.text(message.path("content")).isEmpty()) {
            message.put(
                    "content", said.isEmpty() && !(handed.isEmpty() && refusal.isEmpty()) ? null : joined(said, ""));
        }
        if (!message.has("refusal")) {
            message.put("refusal", refusal.isEmpty() ? null : refusal);
        }
        String thinking = joined(
                ofKind(Block.Kind.THINKING).stream()
                        .filter(block -> block.wire() != null && !block.text().isEmpty())
                        .toList(),
                "\n\n");
        if (!thinking.isEmpty()) {
            message.put("reasoning_content", thinking);
        }
        int offset = 0;
        for (Block block : said) {
            if (!block.citations().isEmpty() && own(block.wire()) == null) {
                message.withArrayProperty("annotations").addAll(annotations(block, offset));
            }
            offset += block.text().length();
        }
        ofKind(Block.Kind.MEDIA).stream()
                .filter(block -> own(block.wire()) == null)
                .forEach(block -> message.withArrayProperty("images").add(image(block)));
        if (!message.path("tool_calls").isEmpty() || ChatReader.hasLegacyCall(message)) {
            message.remove(
                    ChatReader.hasLegacyCall(message) ? List.of("tool_calls", "function_call") : List.of("tool_calls"));
        }
        if (legacy && !handed.isEmpty()) {
            message.set("function_call", call(handed.get(0)).path("function"));
        } else if (!handed.isEmpty()) {
            message.set(
                    "tool_calls",
                    Json.array().addAll(handed.stream().map(ChatMessage::call).toList()));
        }
        return message;
    }

    private List<Block> ofKind(Block.Kind kind) {
        return blocks.stream().filter(block -> block.kind() == kind).toList();
    }

    private static String joined(List<Block> texts, String separator) {
        return texts.stream().map(Block::text).collect(Collectors.joining(separator));
    }

    /** The provider's own fields, under the ones that every client needs. */
    static ObjectNode call(Block block) {
        JsonNode own = own(block.wire());
        return (own != null && own.has("function") ? Json.without(own) : Json.object())
                .setAll(ChatWriter.call(block.call()));
    }

    static ObjectNode image(Block block) {
        return Json.object()
                .put("type", "image_url")
                .set("image_url", Json.object().put("url", Attachments.url(block.media())));
    }

    static ArrayNode annotations(Block block, int offset) {
        ArrayNode list = Json.array();
        block.citations()
                .forEach(citation -> list.addObject()
                        .put("type", "url_citation")
                        .set("url_citation", OpenAiOptions.citation(citation, offset)));
        return list;
    }

    private static @Nullable JsonNode own(@Nullable WireForm form) {
        return WireForm.in(ChatDialect.FORMAT, form);
    }
}
