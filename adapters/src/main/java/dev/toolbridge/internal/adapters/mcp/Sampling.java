package dev.toolbridge.internal.adapters.mcp;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.Question;
import dev.toolbridge.internal.core.chat.Answer;
import dev.toolbridge.internal.core.chat.request.BridgeOptions;
import dev.toolbridge.internal.core.chat.request.ChatRequest;
import dev.toolbridge.internal.core.chat.request.Option;
import dev.toolbridge.internal.core.chat.request.Options;
import dev.toolbridge.internal.core.chat.request.OriginalRequest;
import dev.toolbridge.internal.core.chat.request.ToolRequest;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.conversation.ResultParts;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.Content;
import dev.toolbridge.internal.core.model.ToolResult;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** A server's {@code sampling/createMessage} as a request to a model, and the model's answer as its result. */
public final class Sampling {
    private static final Map<String, Option> OPTIONS =
            Map.of("maxTokens", Option.MAX_TOKENS, "temperature", Option.TEMPERATURE, "stopSequences", Option.STOP);

    private Sampling() {}

    /** The server's preferences for a model, and for context from other servers, are ignored, as MCP allows. */
    public static ChatRequest request(ObjectNode params, String model) {
        if (!params.path("tools").isEmpty()) {
            throw new Question(Question.Kind.SAMPLING, params, new Cancellation()).unanswerable("tools");
        }
        if (!params.path("messages").isArray() || params.path("messages").isEmpty()) {
            throw new CallException(CallException.Kind.INVALID_ARGUMENTS, "The sampling request has no messages");
        }
        List<Message> messages = new ArrayList<>();
        String system = Json.string(params, "systemPrompt");
        if (system != null && !system.isBlank()) {
            messages.add(Message.of(Message.Role.SYSTEM, List.of(Part.text(system))));
        }
        params.path("messages").forEach(message -> messages.add(message(message)));

        Map<Option, Options.Field> options = new EnumMap<>(Option.class);
        OPTIONS.forEach((name, option) -> {
            JsonNode value = params.path(name);
            if (option == Option.STOP ? value.isArray() && !value.isEmpty() : value.isNumber()) {
                options.put(option, new Options.Field(name, value, false));
            }
        });
        return new ChatRequest(
                model,
                messages,
                new ToolRequest(List.of(), List.of(), null, null, null, List.of()),
                new Options(options, List.of()),
                false,
                BridgeOptions.NONE,
                new OriginalRequest("mcp", params, Map.of(), OriginalRequest.Echo.ALL, null));
    }

    private static Message message(JsonNode message) {
        JsonNode content = message.path("content");
        List<Content> blocks = (content.isArray() ? content.valueStream() : Stream.of(content))
                .map(ToolCodec::readContent)
                .toList();
        return Message.of(
                "assistant".equals(Json.string(message, "role")) ? Message.Role.ASSISTANT : Message.Role.USER,
                ResultParts.of(new ToolResult(blocks, null, false, Json.object())));
    }

    public static ObjectNode result(String text, Answer answer) {
        return Json.object()
                .put("role", "assistant")
                .put("model", answer.report().model())
                .put("stopReason", answer.ending() == Answer.Ending.LENGTH ? "maxTokens" : "endTurn")
                .set("content", ToolCodec.writeContent(Content.text(text)));
    }
}
