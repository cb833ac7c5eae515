package dev.toolbridge.internal.adapters.anthropic;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.provider.Fragments;
import dev.toolbridge.internal.adapters.provider.ProviderErrors;
import dev.toolbridge.internal.adapters.provider.StreamReader;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.chat.TurnListener;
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

    private final TurnListener listener;
    private final Map<Integer, Fragments> blocks = new TreeMap<>();
    private final ObjectNode usage = Json.object();
    private @Nullable String stopReason;
    private boolean stopped;

    MessagesStream(TurnListener listener) {
        this.listener = listener;
    }

    @Override
    public boolean event(JsonNode event) {
        switch (Wire.text(event, "type")) {
            case "content_block_delta" -> extend(event.path("index").asInt(0), event.path("delta"));
            case "content_block_start" -> {
                blocks.put(event.path("index").asInt(0), new Fragments(event.path("content_block")));
                say(event.path("content_block"));
            }
            case "message_start" -> count(event.path("message"));
            case "message_delta" -> {
                count(event);
                stopReason = Json.string(event.path("delta"), "stop_reason");
            }
            case "message_stop" -> stopped = true;
            default -> ProviderErrors.check(event);
        }
        return stopped;
    }

    private void extend(int index, JsonNode delta) {
        Fragments block = blocks.get(index);
        if (block == null) {
            throw ModelException.badReply("The provider's stream continues a block that it never started");
        }
        delta.forEachEntry((key, piece) -> {
            if (key.equals("citation")) {
                block.add("citations", Json.array().add(piece));
            } else if (!key.equals("type")) {
                block.add(key, piece);
            }
        });
        say(delta);
    }

    private void say(JsonNode piece) {
        String text = Wire.text(piece, "text");
        if (!text.isEmpty()) {
            listener.text(text);
        }
    }

    /** Each count is a running total. */
    private void count(JsonNode holder) {
        usage.setAll(Extras.of("", holder.path("usage")).unknown());
    }

    @Override
    public boolean isComplete() {
        return stopped || stopReason != null;
    }

    @Override
    public JsonNode response() {
        ObjectNode response = Json.object()
                .put("role", "assistant")
                .put("stop_reason", stopReason)
                .set("usage", usage);
        ArrayNode content = response.putArray("content");
        for (Fragments fragments : blocks.values()) {
            ObjectNode block = fragments.whole();
            String input = Wire.text(block, INPUT_TEXT);
            block.remove(INPUT_TEXT);
            // Input that does not parse stays text, and the model is told so.
            content.add(
                    input.isBlank()
                            ? block
                            : block.set(
                                    "input",
                                    StructuredContent.parse(input)
                                            .map(JsonNode.class::cast)
                                            .orElse(block.stringNode(input))));
        }
        return response;
    }
}
