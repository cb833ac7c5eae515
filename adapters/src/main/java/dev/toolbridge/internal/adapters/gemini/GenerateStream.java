package dev.toolbridge.internal.adapters.gemini;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.provider.BlockEvents;
import dev.toolbridge.internal.adapters.provider.ProviderErrors;
import dev.toolbridge.internal.adapters.provider.StreamReader;
import dev.toolbridge.internal.core.chat.Block;
import dev.toolbridge.internal.core.json.Json;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Joins Gemini's partial responses. A part with a signature stays as it came, since the signature is for it alone. */
final class GenerateStream implements StreamReader {
    private final BlockEvents events;
    private final ObjectNode response = Json.object();
    private final ArrayNode parts = Json.array();
    private final StringBuilder plainText = new StringBuilder();
    private final StringBuilder lastText = new StringBuilder();
    private ObjectNode ending = Json.object();

    GenerateStream(BlockEvents events) {
        this.events = events;
    }

    @Override
    public boolean event(JsonNode chunk) {
        ProviderErrors.check(chunk);
        if (response.isEmpty()) {
            events.opening(chunk);
        }
        chunk.forEachEntry((key, value) -> {
            if (value.isValueNode() ? !value.isNull() : !value.isEmpty()) {
                response.set(key, value);
            }
        });
        JsonNode candidate = chunk.path("candidates").path(0);
        boolean last = !Wire.text(candidate, "finishReason").isEmpty();
        if (last) {
            ending = Json.without(candidate, "content");
        }
        // What else the candidate says goes along with its text, or else with the end of the answer.
        ObjectNode beside = last ? Json.object() : Json.without(candidate, "content");
        for (JsonNode part : candidate.path("content").path("parts")) {
            Block block = GenerateBlocks.ofPart(part);
            keep(part);
            if (block.kind() != Block.Kind.TEXT && block.kind() != Block.Kind.THINKING) {
                lastText.setLength(0);
                events.whole(block);
            } else if (!block.text().isEmpty() || part.size() > 1) {
                lastText.append(block.kind() == Block.Kind.TEXT ? block.text() : "");
                events.say(block.kind(), block.text(), only(part, beside, chunk));
                beside = Json.object();
            }
        }
        events.addLogprobs(GeminiLogprobs.read(candidate));
        if (!Json.without(beside, "index").isEmpty()) {
            events.other(only(Json.object().put("text", ""), beside, chunk));
        }
        return false;
    }

    /** The chunk with one part, and without the counts of a round that may not be the last. */
    private static JsonNode only(JsonNode part, ObjectNode beside, JsonNode chunk) {
        ObjectNode single = Json.without(chunk, "usageMetadata");
        single.putArray("candidates")
                .addObject()
                .setAll(beside)
                .putObject("content")
                .put("role", "model")
                .putArray("parts")
                .add(part);
        return single;
    }

    private void keep(JsonNode part) {
        if (part.size() == 1 && part.has("text")) {
            plainText.append(Wire.text(part, "text"));
        } else {
            endText();
            parts.add(part);
        }
    }

    private void endText() {
        if (!plainText.isEmpty()) {
            parts.addObject().put("text", plainText.toString());
            plainText.setLength(0);
        }
    }

    @Override
    public boolean isComplete() {
        return !ending.isEmpty() || response.path("promptFeedback").hasNonNull("blockReason");
    }

    @Override
    public JsonNode finish() {
        endText();
        events.endRunning(GenerateBlocks.citations(ending, lastText.toString()));
        response.putArray("candidates")
                .add(ending.set("content", Json.object().put("role", "model").set("parts", parts)));
        return response;
    }
}
