package dev.toolbridge.internal.adapters.anthropic;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.provider.BlockEvents;
import dev.toolbridge.internal.adapters.provider.Fragments;
import dev.toolbridge.internal.adapters.provider.ProviderErrors;
import dev.toolbridge.internal.adapters.provider.StreamReader;
import dev.toolbridge.internal.core.chat.Block;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.StructuredContent;
import dev.toolbridge.internal.core.json.Json;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Joins the events of a message. */
final class MessagesStream implements StreamReader {
    private static final String INPUT_TEXT = "partial_json";

    private static final class OpenBlock {
        final Fragments fragments;
        final int index;

        @Nullable
        ObjectNode whole;

        OpenBlock(Fragments fragments, int index) {
            this.fragments = fragments;
            this.index = index;
        }
    }

    private final BlockEvents events;
    private final Map<Integer, OpenBlock> blocks = new TreeMap<>();
    private final ObjectNode message = Json.object().put("role", "assistant");
    private final ObjectNode usage = Json.object();
    private boolean stopped;

    MessagesStream(BlockEvents events) {
        this.events = events;
    }

    @Override
    public boolean event(JsonNode event) {
        switch (Wire.text(event, "type")) {
            case "content_block_delta" -> extend(blockOf(event), event);
            case "content_block_start" -> start(event);
            case "content_block_stop" -> end(blockOf(event), event);
            case "message_start" -> {
                message.setAll(Json.without(event.path("message"), "role"));
                count(event.path("message"));
                events.opening(event);
            }
            case "message_delta" -> {
                message.setAll(Json.without(event, "type", "delta")).setAll(Json.without(event.path("delta"), "role"));
                count(event);
            }
            case "message_stop" -> stopped = true;
            case "ping" -> {}
            default -> {
                ProviderErrors.check(event);
                events.other(event);
            }
        }
        return stopped;
    }

    private void start(JsonNode event) {
        JsonNode begun = event.path("content_block");
        Block block = MessagesBlocks.of(begun);
        int index = events.start(block, event);
        blocks.put(event.path("index").asInt(0), new OpenBlock(new Fragments(begun), index));
        if (block.kind() != Block.Kind.CALL && !block.content().isEmpty()) {
            events.grow(index, block.content(), BlockEvents.PASSED_ON);
        }
    }

    private OpenBlock blockOf(JsonNode event) {
        OpenBlock block = blocks.get(event.path("index").asInt(0));
        if (block == null) {
            throw ModelException.badReply("The provider's stream continues a block that it never started");
        }
        return block;
    }

    private void extend(OpenBlock block, JsonNode event) {
        JsonNode delta = event.path("delta");
        delta.forEachEntry((key, piece) -> {
            if (key.equals("citation")) {
                block.fragments.add("citations", Json.array().add(piece));
            } else if (!key.equals("type")) {
                block.fragments.add(key, piece);
            }
        });
        events.grow(
                block.index,
                Wire.text(delta, delta.has("text") ? "text" : delta.has("thinking") ? "thinking" : INPUT_TEXT),
                event);
    }

    private ObjectNode end(OpenBlock block, @Nullable JsonNode event) {
        if (block.whole == null) {
            ObjectNode whole = block.fragments.whole();
            String input = Wire.text(whole, INPUT_TEXT);
            whole.remove(INPUT_TEXT);
            if (!input.isBlank()) {
                // Input that does not parse stays text, and the model is told so.
                whole.set(
                        "input",
                        StructuredContent.parse(input).map(JsonNode.class::cast).orElse(whole.stringNode(input)));
            }
            block.whole = whole;
            events.end(block.index, MessagesBlocks.of(whole), event);
        }
        return block.whole;
    }

    /** Each count is a running total. */
    private void count(JsonNode holder) {
        usage.setAll(Extras.of("", holder.path("usage")).unknown());
    }

    @Override
    public boolean isComplete() {
        return stopped || message.hasNonNull("stop_reason");
    }

    @Override
    public JsonNode finish() {
        ArrayNode content = message.set("usage", usage).putArray("content");
        blocks.values().forEach(block -> content.add(end(block, null)));
        return message;
    }
}
