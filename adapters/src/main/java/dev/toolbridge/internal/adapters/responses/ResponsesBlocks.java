package dev.toolbridge.internal.adapters.responses;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.openai.OpenAiOptions;
import dev.toolbridge.internal.core.chat.Block;
import dev.toolbridge.internal.core.chat.Citation;
import dev.toolbridge.internal.core.conversation.Attachments;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Part;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import tools.jackson.databind.JsonNode;

/** Reads the output items of a response as a client is shown them. */
final class ResponsesBlocks {
    private ResponsesBlocks() {}

    static Block of(JsonNode item) {
        String type = Wire.text(item, "type");
        Block block;
        if (type.equals("message") || (type.isEmpty() && item.has("role"))) {
            block = message(item.path("content"));
        } else if (type.equals("reasoning")) {
            JsonNode parts = item.path(item.path("summary").isEmpty() ? "content" : "summary");
            block = Block.of(
                    Block.Kind.THINKING,
                    parts.valueStream().map(part -> Wire.text(part, "text")).collect(Collectors.joining("\n\n")));
        } else if (type.equals("image_generation_call") && item.path("result").isString()) {
            block = Block.of(Attachments.inline(
                    "image/" + item.path("output_format").asString("png"),
                    Wire.text(item, "result"),
                    null,
                    Extras.NONE));
        } else {
            block = ResponsesReader.part(item, true) instanceof Part.Call call
                    ? Block.of(call)
                    : Block.of(Block.Kind.OTHER, type);
        }
        return block.withWire(ResponsesDialect.FORMAT, item);
    }

    private static Block message(JsonNode content) {
        StringBuilder text = new StringBuilder(content.isString() ? content.stringValue() : "");
        List<Citation> citations = new ArrayList<>();
        List<JsonNode> logprobs = new ArrayList<>();
        for (JsonNode part : content) {
            part.path("logprobs").forEach(logprobs::add);
            citations.addAll(OpenAiOptions.citations(part.path("annotations"), text.length()));
            text.append(Wire.text(part, part.has("refusal") ? "refusal" : "text"));
        }
        return Block.of(content.path(0).has("refusal") ? Block.Kind.REFUSAL : Block.Kind.TEXT, text.toString())
                .withCitations(citations)
                .withLogprobs(logprobs);
    }
}
