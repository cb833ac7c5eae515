package dev.toolbridge.internal.adapters.openai;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.provider.BlockEvents;
import dev.toolbridge.internal.adapters.provider.Fragments;
import dev.toolbridge.internal.adapters.provider.ProviderErrors;
import dev.toolbridge.internal.adapters.provider.StreamReader;
import dev.toolbridge.internal.core.chat.Block;
import dev.toolbridge.internal.core.json.Json;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.databind.node.StringNode;

/** Joins the chunks of a chat completion. */
final class ChatStream implements StreamReader {
    private final BlockEvents events;
    private final Fragments message = new Fragments(Json.object());
    private final CallDeltas calls;
    private @Nullable ObjectNode response;
    private ObjectNode lastChoice = Json.object();
    private JsonNode unsent = BlockEvents.PASSED_ON;

    ChatStream(BlockEvents events) {
        this.events = events;
        this.calls = new CallDeltas(events);
    }

    @Override
    public boolean event(JsonNode chunk) {
        ProviderErrors.check(chunk);
        JsonNode choice = chunk.path("choices").path(0);
        ProviderErrors.check(choice);
        if (response == null) {
            response = Json.without(chunk, "usage");
            events.opening(chunk);
        }
        if (!Wire.text(choice, "finish_reason").isEmpty()) {
            lastChoice = Json.without(choice, "delta", "logprobs");
            response.setAll(Json.without(chunk, "usage"));
        }
        // Some servers count on every chunk, each time from the start.
        if (!chunk.path("usage").isEmpty()) {
            response.setAll(Json.without(chunk));
        }
        JsonNode delta = choice.path("delta");
        unsent = chunk;
        ChatBlocks.forEachText(delta, this::say);
        events.addLogprobs(choice.path("logprobs").path("content").values());
        boolean saysMore = !choice.path("logprobs").isEmpty();
        for (Map.Entry<String, JsonNode> field : delta.properties()) {
            JsonNode value = field.getValue();
            switch (value.isNull() ? "" : field.getKey()) {
                case "", "role" -> {}
                case "content" ->
                    message.add("content", value.isString() ? value : StringNode.valueOf(ChatBlocks.text(value)));
                case "tool_calls" -> Wire.oneOrMany(value).forEach(calls::add);
                case "function_call" -> calls.add(Json.object().set("function", value));
                default -> {
                    message.add(field.getKey(), value);
                    saysMore |= value.isString() ? !value.stringValue().isEmpty() : !value.isEmpty();
                }
            }
        }
        if (saysMore && !unsent.isMissingNode()) {
            events.other(chunk);
        }
        return false;
    }

    private void say(Block.Kind kind, String piece) {
        events.say(kind, piece, unsent);
        unsent = BlockEvents.PASSED_ON;
    }

    @Override
    public boolean isComplete() {
        return !lastChoice.isEmpty();
    }

    @Override
    public JsonNode finish() {
        ObjectNode whole = message.whole();
        events.endRunning(OpenAiOptions.citations(whole.path("annotations"), 0));
        for (Block image : ChatBlocks.images(whole)) {
            events.end(events.start(image, BlockEvents.PASSED_ON), image, BlockEvents.PASSED_ON);
        }
        ObjectNode joined = response == null ? Json.object() : response;
        joined.putArray("choices").add(lastChoice.set("message", whole.set("tool_calls", calls.finish())));
        return joined;
    }
}
