package dev.toolbridge.internal.adapters.anthropic;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.inbound.ApiCall;
import dev.toolbridge.internal.adapters.inbound.BridgeObject;
import dev.toolbridge.internal.adapters.inbound.OptionReader;
import dev.toolbridge.internal.adapters.inbound.Requests;
import dev.toolbridge.internal.core.call.BadRequestException;
import dev.toolbridge.internal.core.chat.request.ChatRequest;
import dev.toolbridge.internal.core.chat.request.ClientTool;
import dev.toolbridge.internal.core.chat.request.HostedServer;
import dev.toolbridge.internal.core.chat.request.Option;
import dev.toolbridge.internal.core.chat.request.Options;
import dev.toolbridge.internal.core.chat.request.OriginalRequest;
import dev.toolbridge.internal.core.chat.request.ToolChoice;
import dev.toolbridge.internal.core.chat.request.ToolRequest;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.BooleanNode;
import tools.jackson.databind.node.ObjectNode;

/** Reads a request for a message. */
final class MessagesRequestReader {
    private MessagesRequestReader() {}

    /** Throws a {@link BadRequestException} that names the field. */
    static ChatRequest read(JsonNode sent, Map<String, String> headers, ApiCall call) {
        ObjectNode body = Requests.body(sent, "\"model\" and \"messages\"");
        String model = Requests.model(body);
        body.set("messages", OwnBlocks.undo(Requests.nonEmptyList(body.path("messages"), "messages")));
        List<HostedServer> hosted = McpConnector.take(body, call);
        List<Message> system = new ArrayList<>();
        if (body.hasNonNull("system")) {
            AnthropicDialect.INSTANCE.readMessage(
                    Json.object().put("role", "system").set("content", body.get("system")), -1, system);
        }
        Requests.ReadHistory history =
                Requests.history(system, body.path("messages"), AnthropicDialect.INSTANCE::readMessage);
        JsonNode choice = body.path("tool_choice");
        Boolean serial = Requests.flag(choice, "disable_parallel_tool_use");
        ToolRequest tools = new ToolRequest(
                Requests.distinct(Wire.list(body, "tools", -1)
                        .valueStream()
                        .map(MessagesRequestReader::tool)
                        .toList()),
                hosted,
                choice(choice),
                null,
                serial == null ? null : !serial,
                List.of());
        String obstacle = body.path("mcp_servers").isEmpty()
                ? history.obstacle()
                : Requests.foreignServer(Wire.text(body.path("mcp_servers").path(0), "name"));
        return new ChatRequest(
                model,
                history.messages(),
                tools,
                options(body),
                Boolean.TRUE.equals(Requests.flag(body, "stream")),
                BridgeObject.read(sent),
                new OriginalRequest(AnthropicDialect.FORMAT, body, headers, OriginalRequest.Echo.ALL, obstacle));
    }

    private static ClientTool tool(JsonNode entry) {
        Requests.requireObject(entry);
        String type = Wire.text(entry, "type");
        if (!type.isEmpty() && !type.equals("custom")) {
            return ClientTool.builtIn(requireNonNullElse(Json.string(entry, "name"), type), entry);
        }
        // Arguments always stream as they are written, and no other API has the search that would load a deferred tool.
        return new ClientTool(
                ClientTool.Kind.FUNCTION,
                Requests.function(
                        Wire.text(entry, "name"), Json.string(entry, "description"), entry.path("input_schema")),
                entry.path("strict").booleanValue(false),
                false,
                null,
                entry,
                Extras.of(
                        AnthropicDialect.FORMAT,
                        entry,
                        "type",
                        "name",
                        "description",
                        "input_schema",
                        "strict",
                        "eager_input_streaming"));
    }

    private static @Nullable ToolChoice choice(JsonNode json) {
        if (json.isNull() || json.isMissingNode()) {
            return null;
        }
        return switch (Wire.text(json, "type")) {
            case "none" -> ToolChoice.NONE;
            case "auto" -> ToolChoice.AUTO;
            case "any" -> ToolChoice.REQUIRED;
            case "tool" -> ToolChoice.of(Wire.text(json, "name"));
            default ->
                throw new BadRequestException("\"tool_choice\" must have the type auto, any, none or tool, not "
                        + Excerpt.of(Json.text(json), 80));
        };
    }

    private static Options options(JsonNode body) {
        OptionReader options = new OptionReader()
                .add(
                        "",
                        body,
                        "model",
                        "messages",
                        "system",
                        "tools",
                        "tool_choice",
                        "stream",
                        "thinking",
                        "output_config",
                        "metadata",
                        "mcp_servers")
                .add("output_config.", body.path("output_config"))
                .add("metadata.", body.path("metadata"))
                .map("max_tokens", Option.MAX_TOKENS)
                .map("temperature", Option.TEMPERATURE)
                .map("top_p", Option.TOP_P)
                .map("top_k", Option.TOP_K)
                .map("stop_sequences", Option.STOP)
                .map("metadata.user_id", Option.USER)
                .map("output_config.effort", Option.REASONING_EFFORT);
        for (String field : List.of("output_format", "output_config.format")) {
            JsonNode format = options.take(field);
            options.outputFormat(field, format, format);
        }
        JsonNode thinking = body.path("thinking");
        if (thinking.path("budget_tokens").asLong(0) > 0) {
            options.set(Option.REASONING_BUDGET, "thinking", thinking.get("budget_tokens"));
        }
        if (thinking.isObject()
                && !Wire.text(thinking, "type").equals("disabled")
                && !Wire.text(thinking, "display").equals("omitted")) {
            options.set(Option.SHOW_THINKING, "thinking", BooleanNode.TRUE);
        }
        return options.build("output_format", "output_config.format");
    }
}
