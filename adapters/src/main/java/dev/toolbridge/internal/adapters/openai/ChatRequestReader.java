package dev.toolbridge.internal.adapters.openai;

import dev.toolbridge.internal.adapters.dialect.Notes;
import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.inbound.BridgeObject;
import dev.toolbridge.internal.adapters.inbound.OptionReader;
import dev.toolbridge.internal.adapters.inbound.Requests;
import dev.toolbridge.internal.core.call.BadRequestException;
import dev.toolbridge.internal.core.chat.request.ChatRequest;
import dev.toolbridge.internal.core.chat.request.Option;
import dev.toolbridge.internal.core.chat.request.Options;
import dev.toolbridge.internal.core.chat.request.OriginalRequest;
import dev.toolbridge.internal.core.chat.request.ToolChoice;
import dev.toolbridge.internal.core.chat.request.ToolRequest;
import dev.toolbridge.internal.core.conversation.History;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.MissingNode;
import tools.jackson.databind.node.ObjectNode;

/** Reads a request for a chat completion. */
final class ChatRequestReader {
    private ChatRequestReader() {}

    /** Throws a {@link BadRequestException} that names the field. */
    static ChatRequest read(JsonNode sent, Map<String, String> headers) {
        ObjectNode body = Requests.body(sent, "\"model\" and \"messages\"");
        String model = Requests.model(body);
        Requests.requireOneChoice(body, "n");
        JsonNode entries = Requests.nonEmptyList(Wire.list(body, "messages", -1), "messages");
        boolean legacy = !Wire.list(body, "functions", -1).isEmpty();
        rewriteLegacyFields(body, legacy);
        LegacyIds ids = new LegacyIds(entries);
        List<Message> messages = history(entries);
        if (hasCallWithoutId(messages)) {
            List<Message> identified = History.mapCalls(
                    messages,
                    (call, message) -> call.id().isEmpty() ? call.withId(ids.at(message.position(), call)) : call);
            body.setAll(ChatDialect.PLAIN.writeMessages(identified, Notes.IGNORED));
            messages = history(body.path("messages"));
        }
        JsonNode choice = body.path("tool_choice");
        JsonNode allowed = choice.path("allowed_tools");
        ToolRequest tools = new ToolRequest(
                Requests.distinct(Wire.list(body, "tools", -1)
                        .valueStream()
                        .map(ChatTools::read)
                        .toList()),
                List.of(),
                choice(allowed.isObject() ? allowed.path("mode") : choice),
                allowed.isObject()
                        ? allowed.path("tools")
                                .valueStream()
                                .map(ChatTools::name)
                                .toList()
                        : null,
                Requests.flag(body, "parallel_tool_calls"),
                List.of());
        Requests.flag(body.path("stream_options"), "include_usage");
        OriginalRequest.Echo echo = new OriginalRequest.Echo(
                true, Set.of("reasoning_content", "reasoning_details"), false, false, legacy ? ids::next : null);
        return new ChatRequest(
                model,
                messages,
                tools,
                options(body),
                Boolean.TRUE.equals(Requests.flag(body, "stream")),
                BridgeObject.read(sent),
                new OriginalRequest(ChatDialect.FORMAT, body, headers, echo, null));
    }

    private static boolean hasCallWithoutId(List<Message> messages) {
        for (Message message : messages) {
            for (Part part : message.parts()) {
                if (part instanceof Part.Call call && call.id().isEmpty()) {
                    return true;
                }
            }
        }
        return false;
    }

    /** The bridge's tools cannot stand beside {@code functions}, so those become tools too. */
    private static void rewriteLegacyFields(ObjectNode body, boolean legacy) {
        if (legacy) {
            if (!Wire.list(body, "tools", -1).isEmpty()) {
                throw new BadRequestException("Send \"tools\" or \"functions\", not both");
            }
            ArrayNode tools = body.putArray("tools");
            body.path("functions")
                    .forEach(function ->
                            tools.addObject().put("type", "function").set("function", function));
        }
        body.remove("functions");
        JsonNode choice = body.remove("function_call");
        if (choice != null && !choice.isNull() && !body.hasNonNull("tool_choice")) {
            body.set(
                    "tool_choice",
                    choice.isObject() ? Json.object().put("type", "function").set("function", choice) : choice);
        }
    }

    /** No server of this API holds a history, so one that cannot be paired is wrong for all. */
    private static List<Message> history(JsonNode entries) {
        Requests.ReadHistory history = Requests.history(List.of(), entries, ChatDialect.PLAIN::readMessage);
        if (history.obstacle() != null) {
            throw new BadRequestException(history.obstacle());
        }
        return history.messages();
    }

    private static @Nullable ToolChoice choice(JsonNode json) {
        if (json.isNull() || json.isMissingNode()) {
            return null;
        }
        if (!ChatTools.name(json).isEmpty()) {
            return ToolChoice.of(ChatTools.name(json));
        }
        return switch (json.asString("")) {
            case "none" -> ToolChoice.NONE;
            case "auto" -> ToolChoice.AUTO;
            case "required", "any" -> ToolChoice.REQUIRED;
            default ->
                throw new BadRequestException(
                        "\"tool_choice\" must be none, auto, required, a named function or allowed_tools, not "
                                + Excerpt.of(Json.text(json), 80));
        };
    }

    private static Options options(JsonNode body) {
        JsonNode format = body.hasNonNull("response_format") ? body.get("response_format") : MissingNode.getInstance();
        return new OptionReader()
                .add(
                        "",
                        body,
                        "model",
                        "messages",
                        "tools",
                        "tool_choice",
                        "parallel_tool_calls",
                        "stream",
                        "stream_options",
                        "response_format")
                .add("stream_options.", body.path("stream_options"), "include_usage")
                .map("", OpenAiOptions.SHARED)
                .map("max_tokens", Option.MAX_TOKENS)
                .map("max_completion_tokens", Option.MAX_TOKENS)
                .map("top_k", Option.TOP_K)
                .map("seed", Option.SEED)
                .map("logprobs", Option.LOGPROBS)
                .map("stop", Option.STOP)
                .map("frequency_penalty", Option.FREQUENCY_PENALTY)
                .map("presence_penalty", Option.PRESENCE_PENALTY)
                .map("reasoning_effort", Option.REASONING_EFFORT)
                .map("verbosity", Option.VERBOSITY)
                .outputFormat("response_format", format, format.path("json_schema"))
                .build("response_format", "logit_bias", "modalities", "audio", "web_search_options");
    }
}
