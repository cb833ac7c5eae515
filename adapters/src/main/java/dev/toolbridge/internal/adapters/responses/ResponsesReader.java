package dev.toolbridge.internal.adapters.responses;

import static dev.toolbridge.internal.adapters.responses.ResponsesDialect.FORMAT;

import dev.toolbridge.internal.adapters.dialect.Results;
import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.core.chat.request.ClientTool;
import dev.toolbridge.internal.core.conversation.Attachments;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.ToolResult;
import java.util.List;
import tools.jackson.databind.JsonNode;

/** Reads the items of the Responses API. */
final class ResponsesReader {
    private ResponsesReader() {}

    /**
     * Reads one item as a message.
     *
     * @param asFunctions whether a call in a namespace, or to the client's tool search, is read as one to the function that
     * stands for its tool
     */
    static Message item(JsonNode json, int position, boolean asFunctions) {
        String type = Wire.text(json, "type");
        if (type.isEmpty() || type.equals("message")) {
            return new Message(
                    Wire.role(json, position),
                    Wire.parts(json.path("content"), position, ResponsesReader::content),
                    Extras.of(FORMAT, json, "type", "role", "id", "status", "content")
                            .spelled(json, "type", "role", "id", "status"),
                    position);
        }
        Part part = part(json, asFunctions);
        Message.Role role = part instanceof Part.Result ? Message.Role.TOOL : Message.Role.ASSISTANT;
        return new Message(role, List.of(part), Extras.NONE, position);
    }

    /** What an item says that is no message. */
    static Part part(JsonNode json, boolean asFunctions) {
        String type = Wire.text(json, "type");
        boolean search = asFunctions && Wire.text(json, "execution").equals("client") && json.hasNonNull("call_id");
        return switch (type) {
            case "function_call" -> call(json, "arguments", asFunctions);
            case "custom_tool_call" -> call(json, "input", asFunctions).withFreeform(true);
            case "function_call_output", "custom_tool_call_output" -> result(json);
            case "tool_search_call" ->
                search
                        ? Part.Call.of(
                                Wire.id(json, "call_id"),
                                ResponsesTools.SEARCH,
                                json.path("arguments"),
                                asWritten(json))
                        : Wire.opaque(FORMAT, type, json);
            case "tool_search_output" -> search ? found(json) : Wire.opaque(FORMAT, type, json);
            default -> Wire.opaque(FORMAT, type, json);
        };
    }

    private static Part.Result found(JsonNode json) {
        List<String> names = ResponsesTools.read(json.path("tools")).stream()
                .map(ClientTool::name)
                .toList();
        return new Part.Result(
                Part.Call.reference(Wire.id(json, "call_id"), null),
                ToolResult.text(
                        names.isEmpty()
                                ? "No tools were found."
                                : "These tools can now be called: " + String.join(", ", names)),
                asWritten(json));
    }

    private static Extras asWritten(JsonNode json) {
        return new Extras(FORMAT, Json.object(), Json.without(json, "call_id"));
    }

    private static Part.Call call(JsonNode written, String argumentsKey, boolean asFunction) {
        JsonNode json = Wire.withArgumentsAt(argumentsKey, written);
        String name = Json.string(json, "name");
        Extras extras = Extras.of(
                        FORMAT,
                        json,
                        "type",
                        "id",
                        "status",
                        "call_id",
                        "name",
                        "namespace",
                        argumentsKey,
                        "parsed_arguments")
                .spelled(json, "id", "status", "namespace");
        boolean qualified = asFunction && name != null && json.path("namespace").isString();
        return Part.Call.of(
                Wire.id(json, json.hasNonNull("call_id") ? "call_id" : "id"),
                qualified ? ResponsesTools.functionName(Wire.text(json, "namespace"), Wire.text(json, "name")) : name,
                json.path(argumentsKey),
                qualified ? extras.spelled(json, "name") : extras);
    }

    private static Part.Result result(JsonNode json) {
        ToolResult result = Results.readUnflagged(json.path("output"), ResponsesReader::content);
        Extras extras = Extras.of(FORMAT, json, "type", "id", "status", "call_id", "output")
                .spelled(json, "id", "status");
        return new Part.Result(
                Part.Call.reference(Wire.id(json, "call_id"), null),
                result,
                result.structured() == null ? extras.spelled(json, "output") : extras);
    }

    private static Part content(JsonNode block) {
        String type = Wire.text(block, "type");
        if (block.path("text").isString()) {
            return new Part.Text(
                    Wire.text(block, "text"),
                    Extras.of(FORMAT, block, "type", "text", "logprobs").spelled(block, "logprobs"));
        }
        if (type.equals("refusal")) {
            return Part.text(Wire.text(block, "refusal"));
        }
        Extras extras = Extras.of(FORMAT, block, "type", "image_url", "detail", "file_data", "file_url", "filename")
                .spelled(block, "detail");
        String filename = Json.string(block, "filename");
        if (block.path("image_url").isString()) {
            return Attachments.fromUrl(Wire.text(block, "image_url"), Attachments.ANY_IMAGE, null, extras)
                    .withDetail(Json.string(block, "detail"));
        }
        if (block.path("file_data").isString()) {
            return Attachments.fromFileData(Wire.text(block, "file_data"), filename, extras);
        }
        if (block.path("file_url").isString()) {
            return Attachments.fromUrl(Wire.text(block, "file_url"), Attachments.PDF, filename, extras);
        }
        return Wire.opaque(FORMAT, type, block);
    }
}
