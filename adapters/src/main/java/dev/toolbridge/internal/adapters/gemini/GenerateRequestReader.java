package dev.toolbridge.internal.adapters.gemini;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.inbound.BridgeObject;
import dev.toolbridge.internal.adapters.inbound.Requests;
import dev.toolbridge.internal.core.call.BadRequestException;
import dev.toolbridge.internal.core.chat.request.ChatRequest;
import dev.toolbridge.internal.core.chat.request.ClientTool;
import dev.toolbridge.internal.core.chat.request.OriginalRequest;
import dev.toolbridge.internal.core.chat.request.ToolChoice;
import dev.toolbridge.internal.core.chat.request.ToolRequest;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.json.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Reads a request to generate content. */
final class GenerateRequestReader {
    /** Ids are optional, and clients drop them or make up their own. */
    private static final OriginalRequest.Echo ECHO = new OriginalRequest.Echo(false, Set.of(), true, true, null);

    private GenerateRequestReader() {}

    /** Throws a {@link BadRequestException} that names the field. */
    static ChatRequest read(JsonNode sent, String model, boolean stream) {
        ObjectNode body = Requests.body(sent, "\"contents\"");
        ObjectNode fields = ProtoJson.fields(body);
        List<Message> system = new ArrayList<>();
        JsonNode instruction = fields.path("systemInstruction");
        if (!instruction.isMissingNode()) {
            system.add(GeminiReader.content(
                    Json.object()
                            .put("role", "system")
                            .set("parts", instruction.has("parts") ? instruction.get("parts") : instruction),
                    -1));
        }
        Requests.ReadHistory history = Requests.history(
                system,
                Requests.nonEmptyList(GenerateApi.INSTANCE.history(body), "contents"),
                GeminiDialect.JSON_SCHEMA::readMessage);
        String obstacle = fields.has("cachedContent")
                ? Requests.heldByProvider("cachedContent", "Gemini's API")
                : history.obstacle();
        return new ChatRequest(
                model,
                history.messages(),
                tools(fields),
                GenerationConfig.read(fields),
                stream,
                BridgeObject.read(sent),
                new OriginalRequest(GeminiDialect.FORMAT, body, Map.of(), ECHO, obstacle));
    }

    private static ToolRequest tools(ObjectNode fields) {
        List<ClientTool> tools = new ArrayList<>();
        for (JsonNode entry : Wire.oneOrMany(fields.path("tools"))) {
            Requests.requireObject(entry);
            ProtoJson.fields(entry).forEachEntry((key, value) -> {
                if (key.equals("functionDeclarations")) {
                    Wire.oneOrMany(value).forEach(declaration -> tools.add(function(declaration)));
                } else {
                    tools.add(ClientTool.builtIn(key, value));
                }
            });
        }
        ObjectNode config =
                ProtoJson.fields(ProtoJson.fields(fields.path("toolConfig")).path("functionCallingConfig"));
        List<String> names = config.path("allowedFunctionNames")
                .valueStream()
                .map(name -> name.asString(""))
                .toList();
        ToolChoice choice = switch (Wire.text(config, "mode").toUpperCase(Locale.ROOT)) {
            case "NONE" -> ToolChoice.NONE;
            case "ANY" -> names.size() == 1 ? ToolChoice.of(names.get(0)) : ToolChoice.REQUIRED;
            case "AUTO", "VALIDATED" -> ToolChoice.AUTO;
            case "", "MODE_UNSPECIFIED" -> null;
            default ->
                throw new BadRequestException(
                        "The mode of \"functionCallingConfig\" must be AUTO, ANY, NONE or VALIDATED");
        };
        return new ToolRequest(
                Requests.distinct(tools),
                List.of(),
                choice,
                names.isEmpty() || choice == null || choice.name() != null ? null : names,
                null,
                List.of());
    }

    private static ClientTool function(JsonNode declaration) {
        ObjectNode fields = ProtoJson.fields(declaration);
        JsonNode schema = fields.path(fields.has("parametersJsonSchema") ? "parametersJsonSchema" : "parameters");
        if (schema instanceof ObjectNode written) {
            schema = fields.has("parametersJsonSchema")
                    ? GenerationConfig.asJsonSchema(written)
                    : GeminiSchemas.toJsonSchema(written);
        }
        return new ClientTool(
                ClientTool.Kind.FUNCTION,
                Requests.function(Wire.text(fields, "name"), Json.string(fields, "description"), schema),
                false,
                false,
                null,
                declaration,
                Extras.of(GeminiDialect.FORMAT, fields, "name", "description", "parameters", "parametersJsonSchema"));
    }
}
