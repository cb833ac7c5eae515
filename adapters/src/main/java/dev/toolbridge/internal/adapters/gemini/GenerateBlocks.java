package dev.toolbridge.internal.adapters.gemini;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.core.chat.Block;
import dev.toolbridge.internal.core.chat.Citation;
import dev.toolbridge.internal.core.conversation.Part;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import tools.jackson.databind.JsonNode;

/** Reads the parts of a reply as a client is shown them. */
final class GenerateBlocks {
    private GenerateBlocks() {}

    static List<Block> of(JsonNode candidate) {
        List<Block> blocks = new ArrayList<>();
        for (JsonNode part : Wire.oneOrMany(candidate.path("content").path("parts"))) {
            Block block = ofPart(part);
            blocks.add(
                    block.kind() == Block.Kind.TEXT ? block.withCitations(citations(candidate, block.text())) : block);
        }
        // The tokens are those of the whole candidate.
        IntStream.range(0, blocks.size())
                .filter(i -> blocks.get(i).kind() == Block.Kind.TEXT)
                .findFirst()
                .ifPresent(i -> blocks.set(i, blocks.get(i).withLogprobs(GeminiLogprobs.read(candidate))));
        return blocks;
    }

    static Block ofPart(JsonNode json) {
        Part part = GeminiReader.part(json);
        Block block;
        if (json.path("thought").booleanValue(false)) {
            block = Block.of(Block.Kind.THINKING, Wire.text(json, "text"));
        } else if (part instanceof Part.Text text) {
            block = Block.of(Block.Kind.TEXT, text.text());
        } else if (part instanceof Part.Call call) {
            block = Block.of(call);
        } else if (part instanceof Part.Media media) {
            block = Block.of(media);
        } else {
            block = Block.of(Block.Kind.OTHER, part instanceof Part.Opaque opaque ? opaque.kind() : "functionResponse");
        }
        return block.withWire(GeminiDialect.FORMAT, json);
    }

    /** A segment's offsets count bytes, so it is found by its text. */
    static List<Citation> citations(JsonNode candidate, String text) {
        JsonNode grounding = candidate.path("groundingMetadata");
        List<Citation> citations = new ArrayList<>();
        for (JsonNode support : grounding.path("groundingSupports")) {
            String segment = Wire.text(support.path("segment"), "text");
            int start = segment.isEmpty() ? -1 : text.indexOf(segment);
            for (JsonNode chunk : support.path("groundingChunkIndices")) {
                JsonNode page =
                        grounding.path("groundingChunks").path(chunk.asInt(-1)).path("web");
                if (start >= 0 && page.path("uri").isString()) {
                    citations.add(new Citation(
                            Wire.text(page, "uri"), Wire.text(page, "title"), start, start + segment.length()));
                }
            }
        }
        return citations;
    }
}
