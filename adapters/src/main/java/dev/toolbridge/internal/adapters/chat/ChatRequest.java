package dev.toolbridge.internal.adapters.chat;

import dev.toolbridge.internal.adapters.dialect.BadRequestException;
import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.openai.ChatDialect;
import dev.toolbridge.internal.adapters.provider.ToolChoice;
import dev.toolbridge.internal.core.conversation.History;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * A client's request for a chat completion, checked.
 *
 * @param messages paired, and with an id on every call
 * @param tools the client's own, each in the form of an entry of {@code tools}
 * @param choice null if the client made none
 * @param allowed the only tools that may be called; null for all
 * @param legacy not null if the client speaks of {@code functions}, whose calls have no ids
 * @param options the other fields, for the provider
 */
public record ChatRequest(
        String model,
        List<Message> messages,
        List<JsonNode> tools,
        @Nullable ToolChoice choice,
        @Nullable List<String> allowed,
        @Nullable Boolean parallel,
        boolean stream,
        boolean streamsUsage,
        @Nullable LegacyIds legacy,
        Wishes wishes,
        ObjectNode options) {

    /** Throws a {@link BadRequestException} that names the field. */
    public static ChatRequest read(JsonNode body) {
        if (!body.isObject()) {
            throw new BadRequestException("The body must be a JSON object with \"model\" and \"messages\"");
        }
        if (Wire.text(body, "model").isBlank()) {
            throw new BadRequestException("\"model\" must be the name of a model; GET /v1/models lists them");
        }
        if (body.hasNonNull("n") && body.get("n").asInt(0) != 1) {
            throw new BadRequestException("\"n\" must be 1: each further choice would run the tools again");
        }
        JsonNode messages = Wire.list(body, "messages", -1);
        List<JsonNode> tools = new ArrayList<>(Wire.list(body, "tools", -1).values());
        boolean legacy = !Wire.list(body, "functions", -1).isEmpty();
        if (legacy && !tools.isEmpty()) {
            throw new BadRequestException("Send \"tools\" or \"functions\", not both");
        }
        body.path("functions")
                .forEach(function ->
                        tools.add(Json.object().put("type", "function").set("function", function)));
        JsonNode choice = body.path(body.hasNonNull("tool_choice") ? "tool_choice" : "function_call");
        JsonNode allowed = choice.path("allowed_tools");
        LegacyIds ids = new LegacyIds(messages);
        ObjectNode options = Json.without(
                body,
                "model",
                "messages",
                "tools",
                "functions",
                "tool_choice",
                "function_call",
                "parallel_tool_calls",
                "stream",
                "stream_options",
                "toolbridge");
        ObjectNode streamOptions = Json.without(body.path("stream_options"), "include_usage");
        if (!streamOptions.isEmpty()) {
            options.set("stream_options", streamOptions);
        }
        return new ChatRequest(
                Wire.text(body, "model"),
                history(messages, ids),
                tools,
                choice(allowed.isObject() ? allowed.path("mode") : choice),
                allowed.isObject()
                        ? allowed.path("tools")
                                .valueStream()
                                .map(ChatRequest::toolName)
                                .toList()
                        : null,
                flag(body, "parallel_tool_calls"),
                Boolean.TRUE.equals(flag(body, "stream")),
                Boolean.TRUE.equals(flag(body.path("stream_options"), "include_usage")),
                legacy ? ids : null,
                Wishes.read(body.path("toolbridge")),
                options);
    }

    private static List<Message> history(JsonNode json, LegacyIds ids) {
        if (json.isEmpty()) {
            throw new BadRequestException("\"messages\" must be a list of at least one message");
        }
        List<Message> read = new ArrayList<>(json.size());
        for (int i = 0; i < json.size(); i++) {
            ChatDialect.PLAIN.readMessage(json.get(i), i, read);
        }
        // Pairing lets the calls that end a history stay open. Here they may not, so a message is put after them.
        read.add(Message.of(Message.Role.USER, List.of()));
        List<Message> paired = Wire.paired(read);
        return History.mapCalls(
                paired.subList(0, paired.size() - 1),
                (call, message) -> call.id().isEmpty() ? call.withId(ids.at(message.position(), call)) : call);
    }

    private static @Nullable ToolChoice choice(JsonNode json) {
        if (json.isNull() || json.isMissingNode()) {
            return null;
        }
        if (!toolName(json).isEmpty()) {
            return ToolChoice.of(toolName(json));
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

    /** The name in a tool's definition, or in a reference to one; empty if there is none. */
    static String toolName(JsonNode tool) {
        return Wire.text(
                tool.has("function") ? tool.get("function") : tool.has("custom") ? tool.get("custom") : tool, "name");
    }

    private static @Nullable Boolean flag(JsonNode parent, String key) {
        if (parent.hasNonNull(key) && !parent.get(key).isBoolean()) {
            throw new BadRequestException("\"" + key + "\" must be true or false");
        }
        return parent.hasNonNull(key) ? parent.get(key).booleanValue() : null;
    }
}
