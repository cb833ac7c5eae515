package dev.toolbridge.internal.adapters.openai;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.core.chat.Block;
import dev.toolbridge.internal.core.conversation.Part;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** Finds the blocks in a message or a delta, as compatible servers variously write them. */
final class ChatBlocks {
    private ChatBlocks() {}

    static List<Block> of(JsonNode choice) {
        JsonNode message = choice.path("message");
        List<Block> blocks = new ArrayList<>();
        forEachText(
                message,
                (kind, text) -> blocks.add(
                        kind == Block.Kind.TEXT
                                ? Block.of(kind, text)
                                        .withCitations(OpenAiOptions.citations(message.path("annotations"), 0))
                                        .withLogprobs(List.copyOf(choice.path("logprobs")
                                                .path("content")
                                                .values()))
                                        .withWire(ChatDialect.FORMAT, message.path("content"))
                                : Block.of(kind, text)));
        blocks.addAll(images(message));
        JsonNode calls = message.path(
                message.path("tool_calls").isEmpty() && ChatReader.hasLegacyCall(message)
                        ? "function_call"
                        : "tool_calls");
        Wire.oneOrMany(calls).forEach(call -> blocks.add(call(call)));
        return blocks;
    }

    /** Gives {@code action} the thinking, the text and the refusal, where they are not empty. */
    static void forEachText(JsonNode message, BiConsumer<Block.Kind, String> action) {
        JsonNode content = message.path("content");
        String thinking =
                Wire.text(message, message.path("reasoning_content").isString() ? "reasoning_content" : "reasoning");
        if (content.isArray()) {
            thinking += content.valueStream()
                    .map(block -> text(block.path("thinking")))
                    .collect(Collectors.joining());
        }
        give(Block.Kind.THINKING, thinking, action);
        give(Block.Kind.TEXT, text(content), action);
        give(Block.Kind.REFUSAL, Wire.text(message, "refusal"), action);
    }

    private static void give(Block.Kind kind, String text, BiConsumer<Block.Kind, String> action) {
        if (!text.isEmpty()) {
            action.accept(kind, text);
        }
    }

    /** Of a string, or of a list of blocks. */
    static String text(JsonNode content) {
        return content.isString()
                ? content.stringValue()
                : content.valueStream().map(block -> Wire.text(block, "text")).collect(Collectors.joining());
    }

    static List<Block> images(JsonNode message) {
        return message.path("images")
                .valueStream()
                .flatMap(image -> ChatReader.part(image) instanceof Part.Media media
                        ? Stream.of(Block.of(media).withWire(ChatDialect.FORMAT, image))
                        : Stream.empty())
                .toList();
    }

    static Block call(JsonNode call) {
        return Block.of(ChatReader.call(call)).withWire(ChatDialect.FORMAT, call);
    }
}
