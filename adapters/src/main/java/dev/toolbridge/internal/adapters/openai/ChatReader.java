package dev.toolbridge.internal.adapters.openai;

import static dev.toolbridge.internal.adapters.openai.ChatDialect.FORMAT;

import dev.toolbridge.internal.adapters.dialect.Results;
import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.core.conversation.Attachments;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.ToolResult;
import java.util.ArrayList;
import java.util.List;
import tools.jackson.databind.JsonNode;

/** Reads Chat Completions messages. */
final class ChatReader {
    private ChatReader() {}

    static Message turn(JsonNode turn, boolean legacy) {
        JsonNode choice = turn.has("choices") ? turn.path("choices").path(0) : turn;
        JsonNode json = choice.path("message").isObject() ? choice.get("message") : turn;
        if (json.isArray() ? json.isEmpty() || json.valueStream().anyMatch(ChatReader::isCall) : isCall(json)) {
            List<Part> calls = new ArrayList<>();
            Wire.oneOrMany(json).forEach(each -> calls.add(call(each)));
            return Message.of(Message.Role.ASSISTANT, calls);
        }
        boolean hasCalls = json.has("tool_calls") || json.has("function_call");
        if (json.hasNonNull("role") ? !Wire.text(json, "role").equals("assistant") : !hasCalls) {
            throw Wire.notATurn(
                    "openai", "an assistant message, a chat completion, a list of tool calls or one tool call");
        }
        boolean modern = !json.path("tool_calls").isEmpty();
        if (legacy ? modern : !modern && json.hasNonNull("function_call")) {
            throw legacy
                    ? Wire.bad(-1, "has \"tool_calls\", which belong to the openai dialect")
                    : Wire.bad(-1, "has a \"function_call\", which belongs to the openai-legacy dialect");
        }
        Message message = spoken(json, Message.Role.ASSISTANT, -1);
        return Wire.text(choice, "finish_reason").equals("length") ? Wire.cutOff(message) : message;
    }

    private static boolean isCall(JsonNode json) {
        String type = Wire.text(json, "type");
        return !json.has("role")
                && (type.equals("function")
                        || type.equals("custom")
                        || json.has("function")
                        || (type.isEmpty() && json.has("name") && !json.has("args") && !json.has("input")));
    }

    static Message message(JsonNode json, int position) {
        String role = Wire.text(json, "role");
        if (!role.equals("tool") && !role.equals("function")) {
            return spoken(json, Wire.role(json, position), position);
        }
        Extras extras = Extras.of(FORMAT, json, "role", "tool_call_id", "name", "content");
        JsonNode content = json.path("content");
        ToolResult result = Results.readUnflagged(content, ChatReader::part);
        if (!content.isEmpty()
                && content.valueStream()
                        .allMatch(block -> Wire.text(block, "type").equals("text"))) {
            extras = extras.spelled(json, "content");
        }
        if (role.equals("tool")) {
            extras = extras.spelled(json, "name");
        }
        Part.Call call = Part.Call.reference(Wire.id(json, "tool_call_id"), Json.string(json, "name"));
        return new Message(Message.Role.TOOL, List.of(new Part.Result(call, result, extras)), Extras.NONE, position);
    }

    private static Message spoken(JsonNode json, Message.Role role, int position) {
        List<Part> parts = Wire.parts(json.path("content"), position, ChatReader::part);
        JsonNode calls = Wire.list(json, "tool_calls", position);
        calls.forEach(each -> parts.add(call(each)));
        if (calls.isEmpty() && hasLegacyCall(json)) {
            parts.add(call(json.get("function_call")));
        }
        Extras extras = Extras.of(FORMAT, json, "role", "content", "tool_calls", "function_call");
        if (parts.isEmpty() && json.path("refusal").isString()) {
            // To other formats a refusal is plain text. In this one it stays in its own field.
            extras = Extras.of(FORMAT, extras.unknown(), "refusal").spelled(json, "refusal");
            parts.add(new Part.Text(Wire.text(json, "refusal"), new Extras(FORMAT, Json.object(), extras.spelling())));
        }
        return new Message(role, parts, role == Message.Role.SYSTEM ? extras.spelled(json, "role") : extras, position);
    }

    /** Some servers write a blank {@code function_call} into every message. */
    static boolean hasLegacyCall(JsonNode message) {
        JsonNode call = message.path("function_call");
        return message.hasNonNull("function_call")
                && !(call.size() == 2
                        && call.valueStream()
                                .allMatch(value ->
                                        value.isString() && value.stringValue().isEmpty()));
    }

    /** Reads a tool call, or the bare function of a legacy one. */
    static Part.Call call(JsonNode written) {
        JsonNode json = Wire.withArgumentsAt("arguments", written);
        boolean custom = json.path("custom").isObject() && !json.hasNonNull("function");
        JsonNode body = custom ? json.get("custom") : json.hasNonNull("function") ? json.get("function") : json;
        Extras extras = Extras.of(
                FORMAT, json, "id", "type", "index", "function", "custom", "name", "arguments", "extra_content");
        JsonNode arguments = custom
                ? body.path("input")
                : Wire.withArgumentsAt("arguments", body).path("arguments");
        Part.Call call = Part.Call.of(
                Wire.id(json, "id"),
                Json.string(body, "name"),
                arguments.isMissingNode() ? json.path("arguments") : arguments,
                json.has("extra_content") ? extras.spelled(json, "extra_content") : extras);
        // Gemini's compatible endpoint files it under "google", Vertex under "vertex".
        for (JsonNode vendor : json.path("extra_content")) {
            if (vendor.has("thought_signature")) {
                call = call.withSignature(Json.string(vendor, "thought_signature"));
            }
        }
        return custom ? call.withFreeform(true) : call;
    }

    static Part part(JsonNode block) {
        String type = Wire.text(block, "type");
        JsonNode body = block.path(type);
        Extras extras = Extras.of(FORMAT, block, "type", type);
        if (type.equals("text") && body.isString()) {
            return new Part.Text(body.stringValue(), extras);
        }
        if (type.equals("refusal") && body.isString()) {
            return Part.text(body.stringValue());
        }
        if (type.equals("image_url") && (body.isString() || body.path("url").isString())) {
            return body.isString()
                    ? Attachments.fromUrl(body.stringValue(), Attachments.ANY_IMAGE, null, extras)
                    : Attachments.fromUrl(
                                    Wire.text(body, "url"), Attachments.ANY_IMAGE, null, extras.spelled(block, type))
                            .withDetail(Json.string(body, "detail"));
        }
        if (type.equals("input_audio") && body.path("data").isString()) {
            String format = Wire.text(body, "format");
            return Attachments.inline(
                    "audio/" + (format.equals("mp3") ? "mpeg" : format), Wire.text(body, "data"), null, extras);
        }
        if (type.equals("file") && body.path("file_data").isString()) {
            return Attachments.fromFileData(
                    Wire.text(body, "file_data"), Json.string(body, "filename"), extras.spelled(block, type));
        }
        return Wire.opaque(FORMAT, type, block);
    }
}
