package dev.toolbridge.internal.adapters.responses;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.inbound.ApiCall;
import dev.toolbridge.internal.adapters.inbound.OptionReader;
import dev.toolbridge.internal.adapters.inbound.Requests;
import dev.toolbridge.internal.adapters.openai.OpenAiOptions;
import dev.toolbridge.internal.core.call.BadRequestException;
import dev.toolbridge.internal.core.chat.request.BridgeOptions;
import dev.toolbridge.internal.core.chat.request.ChatRequest;
import dev.toolbridge.internal.core.chat.request.ClientTool;
import dev.toolbridge.internal.core.chat.request.HostedServer;
import dev.toolbridge.internal.core.chat.request.Option;
import dev.toolbridge.internal.core.chat.request.Options;
import dev.toolbridge.internal.core.chat.request.OriginalRequest;
import dev.toolbridge.internal.core.chat.request.ToolChoice;
import dev.toolbridge.internal.core.chat.request.ToolRequest;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.BooleanNode;
import tools.jackson.databind.node.ObjectNode;

/** Reads a request for a response. */
final class ResponsesRequestReader {
    private static final List<String> HELD_BY_PROVIDER = List.of("previous_response_id", "conversation", "prompt");

    private ResponsesRequestReader() {}

    /** Changes {@code body} to what a provider may be sent. Throws a {@link BadRequestException} that names the field. */
    static ChatRequest read(ObjectNode body, BridgeOptions bridge, Map<String, String> headers, ApiCall call) {
        String model = Requests.model(body);
        JsonNode input = ResponsesApi.items(body.path("input"));
        if (!input.isArray()
                && (body.hasNonNull("input") || HELD_BY_PROVIDER.stream().noneMatch(body::hasNonNull))) {
            throw new BadRequestException("\"input\" must be a string or a list of items");
        }
        List<HostedServer> hosted = HostedMcp.take(body, input, call);
        OwnItems own = new OwnItems(input);
        if (body.path("input").isArray()) {
            body.set("input", own.undone());
        }
        List<Message> system = Wire.text(body, "instructions").isEmpty()
                ? List.of()
                : List.of(Message.of(Message.Role.SYSTEM, List.of(Part.text(Wire.text(body, "instructions")))));
        Requests.ReadHistory history = Requests.history(system, own.undone(), new InputItems());
        String obstacle = requireNonNullElse(obstacle(body, own.undone()), "");
        if (!own.approved().isEmpty() && history.obstacle() != null) {
            throw new BadRequestException(history.obstacle());
        }
        return new ChatRequest(
                model,
                history.messages(),
                tools(body, hosted, own),
                options(body),
                Boolean.TRUE.equals(Requests.flag(body, "stream")),
                bridge,
                new OriginalRequest(
                        ResponsesDialect.FORMAT,
                        body,
                        headers,
                        OriginalRequest.Echo.ALL,
                        obstacle.isEmpty() ? history.obstacle() : obstacle));
    }

    private static @Nullable String obstacle(JsonNode body, JsonNode items) {
        Stream<String> fields = HELD_BY_PROVIDER.stream().filter(body::hasNonNull);
        Stream<String> types = items.valueStream()
                .map(item -> Wire.text(item, "type"))
                .filter(type -> type.equals("item_reference") || type.equals("mcp_approval_response"));
        return Stream.of(
                        Stream.concat(fields, types).map(field -> Requests.heldByProvider(field, "the Responses API")),
                        body.path("tools")
                                .valueStream()
                                .filter(HostedMcp::isServer)
                                .map(server -> Requests.foreignServer(Wire.text(server, "server_label"))),
                        Stream.of(
                                        "\"background\" needs a provider of the Responses API, and the model's provider is none")
                                .filter(why -> ResponseStore.runsInBackground(body)))
                .flatMap(Function.identity())
                .findFirst()
                .orElse(null);
    }

    private static ToolRequest tools(ObjectNode body, List<HostedServer> hosted, OwnItems items) {
        List<ClientTool> own = ResponsesTools.read(Wire.list(body, "tools", -1), items.undone());
        JsonNode choice = body.path("tool_choice");
        boolean narrows = Wire.text(choice, "type").equals("allowed_tools");
        List<String> allowed = narrows
                ? choice.path("tools")
                        .valueStream()
                        .map(tool -> nameOf(tool, own, hosted))
                        .filter(Objects::nonNull)
                        .toList()
                : null;
        if (allowed == null && ResponseStore.runsInBackground(body)) {
            // The provider finishes such a response by itself, when the bridge is not there to run a call.
            allowed = own.stream().map(ClientTool::name).toList();
        }
        return new ToolRequest(
                own,
                hosted,
                choice(narrows ? choice.path("mode") : choice, own, hosted),
                allowed,
                Requests.flag(body, "parallel_tool_calls"),
                items.approved(),
                items.declined());
    }

    private static @Nullable ToolChoice choice(JsonNode json, List<ClientTool> own, List<HostedServer> hosted) {
        if (json.isObject()) {
            String name = nameOf(json, own, hosted);
            return name != null ? ToolChoice.of(name) : isHosted(json, hosted) ? ToolChoice.REQUIRED : null;
        }
        return switch (json.isNull() || json.isMissingNode() ? "" : json.asString("?")) {
            case "" -> null;
            case "none" -> ToolChoice.NONE;
            case "auto" -> ToolChoice.AUTO;
            case "required" -> ToolChoice.REQUIRED;
            default ->
                throw new BadRequestException("\"tool_choice\" must be none, auto, required or an object, not "
                        + Excerpt.of(Json.text(json), 80));
        };
    }

    /** The name of the tool that a choice refers to; null for one that only the provider knows. */
    private static @Nullable String nameOf(JsonNode reference, List<ClientTool> own, List<HostedServer> hosted) {
        String type = Wire.text(reference, "type");
        if (type.equals("function") || type.equals("custom")) {
            String name =
                    ResponsesTools.functionName(Json.string(reference, "namespace"), Wire.text(reference, "name"));
            return own.stream().anyMatch(tool -> tool.name().equals(name))
                    ? name
                    : own.stream()
                            .filter(tool -> Wire.text(tool.wire(), "name").equals(name))
                            .map(ClientTool::name)
                            .findFirst()
                            .orElse(name);
        }
        return isHosted(reference, hosted)
                ? Json.string(reference, "name")
                : own.stream().anyMatch(tool -> tool.name().equals(type)) ? type : null;
    }

    private static boolean isHosted(JsonNode reference, List<HostedServer> hosted) {
        return HostedMcp.isServer(reference)
                && hosted.stream().anyMatch(server -> server.label().equals(Wire.text(reference, "server_label")));
    }

    private static Options options(JsonNode body) {
        OptionReader options = new OptionReader()
                // The bridge itself stores the response, echoes the metadata and keeps the model's reasoning.
                .add(
                        "",
                        body,
                        "model",
                        "input",
                        "instructions",
                        "tools",
                        "tool_choice",
                        "parallel_tool_calls",
                        "stream",
                        "reasoning",
                        "text",
                        "store",
                        "metadata",
                        "include")
                .add("reasoning.", body.path("reasoning"), "summary", "generate_summary")
                .add("text.", body.path("text"))
                .map("", OpenAiOptions.SHARED)
                .map("max_output_tokens", Option.MAX_TOKENS)
                .map("reasoning.effort", Option.REASONING_EFFORT)
                .map("text.verbosity", Option.VERBOSITY);
        body.path("include")
                .valueStream()
                .map(value -> value.asString(""))
                .filter(value -> !value.equals("reasoning.encrypted_content"))
                .forEach(value -> options.add("include: ", Json.object().put(value, true)));
        options.map("include: " + ResponsesApi.LOGPROBS, Option.LOGPROBS);
        if (body.path("reasoning").hasNonNull("summary")
                || body.path("reasoning").hasNonNull("generate_summary")) {
            options.set(Option.SHOW_THINKING, "reasoning.summary", BooleanNode.TRUE);
        }
        JsonNode format = options.take("text.format");
        return options.outputFormat("text.format", format, format).build("text.format");
    }
}
