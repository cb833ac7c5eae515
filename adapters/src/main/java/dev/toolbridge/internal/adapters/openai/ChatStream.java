package dev.toolbridge.internal.adapters.openai;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.provider.Fragments;
import dev.toolbridge.internal.adapters.provider.ProviderErrors;
import dev.toolbridge.internal.adapters.provider.StreamReader;
import dev.toolbridge.internal.core.chat.TurnListener;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.json.Json;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Joins the chunks of a chat completion. */
final class ChatStream implements StreamReader {
    private final TurnListener listener;
    private final Fragments message = new Fragments(Json.object());
    private final CallDeltas calls = new CallDeltas();
    private @Nullable JsonNode usage;
    private @Nullable String finish;

    ChatStream(TurnListener listener) {
        this.listener = listener;
    }

    @Override
    public boolean event(JsonNode chunk) {
        ProviderErrors.check(chunk);
        // Some servers count on every chunk, each time from the start.
        if (!chunk.path("usage").isEmpty()) {
            usage = chunk.get("usage");
        }
        JsonNode choice = chunk.path("choices").path(0);
        ProviderErrors.check(choice);
        ObjectNode others = null;
        for (Map.Entry<String, JsonNode> field : choice.path("delta").properties()) {
            JsonNode value = field.getValue();
            switch (value.isNull() ? "" : field.getKey()) {
                case "", "role" -> {}
                case "content" -> content(value);
                case "tool_calls" -> Wire.oneOrMany(value).forEach(calls::add);
                case "function_call" -> calls.add(Json.object().set("function", value));
                default -> {
                    message.add(field.getKey(), value);
                    if (value.isString() ? !value.stringValue().isEmpty() : !value.isEmpty()) {
                        others = (others == null ? Json.object() : others).set(field.getKey(), value);
                    }
                }
            }
        }
        if (others != null || !choice.path("logprobs").isEmpty()) {
            listener.aside(new Extras(ChatDialect.FORMAT, others == null ? Json.object() : others, Json.object())
                    .spelled(choice, "logprobs"));
        }
        String reason = Wire.text(choice, "finish_reason");
        finish = reason.isEmpty() ? finish : reason;
        return false;
    }

    private void content(JsonNode content) {
        if (!content.isString()) {
            content.valueStream()
                    .map(block -> block.path("text"))
                    .filter(JsonNode::isString)
                    .forEach(this::content);
        } else if (!content.stringValue().isEmpty()) {
            message.add("content", content);
            listener.text(content.stringValue());
        }
    }

    @Override
    public boolean isComplete() {
        return finish != null;
    }

    @Override
    public JsonNode response() {
        ObjectNode response = Json.object().set("usage", usage);
        response.putArray("choices")
                .addObject()
                .put("finish_reason", finish)
                .set("message", message.whole().set("tool_calls", calls.whole()));
        return response;
    }
}
