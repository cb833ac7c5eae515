package dev.toolbridge.internal.adapters.openai;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.provider.BlockEvents;
import dev.toolbridge.internal.adapters.provider.Fragments;
import dev.toolbridge.internal.adapters.provider.ProviderErrors;
import dev.toolbridge.internal.adapters.provider.StreamReader;
import dev.toolbridge.internal.core.chat.Block;
import dev.toolbridge.internal.core.json.Json;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.databind.node.StringNode;

/** Joins the chunks of a chat completion. */
final class ChatStream implements StreamReader {
    private static final String REASONING_DETAILS = "reasoning_details";
    private static final Pattern SAID = Pattern.compile("refusal|reason|think|thought|signature|encrypted");

    private final BlockEvents events;
    private final Map<Object, Fragments> details = new LinkedHashMap<>();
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
                    keep(field.getKey(), value);
                    saysMore |= value.isString() ? !value.stringValue().isEmpty() : !value.isEmpty();
                }
            }
        }
        if (saysMore && !unsent.isMissingNode()) {
            events.other(chunk);
        }
        return false;
    }

    /** A plain value that is none of the model's words is a label of its chunk, such as its channel, which no server takes back. */
    private void keep(String field, JsonNode value) {
        if (field.equals(REASONING_DETAILS) && value.isArray()) {
            value.forEach(this::keepDetail);
        } else if (value.isContainer() || SAID.matcher(field).find()) {
            message.add(field, value);
        }
    }

    /** The pieces of one type and index are one block, whose signature comes last. */
    private void keepDetail(JsonNode piece) {
        boolean joins = (piece.has("text") || piece.has("summary") || piece.has("signature")) && !piece.has("data");
        Object key = joins ? List.of(piece.path("type"), piece.path("index")) : details.size();
        Fragments known = details.get(key);
        if (known == null) {
            details.put(key, new Fragments(piece));
            return;
        }
        piece.forEachEntry((field, value) -> {
            if (field.equals("text") || field.equals("summary")) {
                known.add(field, value);
            } else if (!value.isNull() && !value.equals(StringNode.valueOf(""))) {
                known.replace(field, value);
            }
        });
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
        details.values()
                .forEach(detail -> whole.withArrayProperty(REASONING_DETAILS).add(detail.whole()));
        events.endRunning(OpenAiOptions.citations(whole.path("annotations"), 0));
        for (Block image : ChatBlocks.images(whole)) {
            events.end(events.start(image, BlockEvents.PASSED_ON), image, BlockEvents.PASSED_ON);
        }
        ObjectNode joined = response == null ? Json.object() : response;
        joined.putArray("choices").add(lastChoice.set("message", whole.set("tool_calls", calls.finish())));
        return joined;
    }
}
