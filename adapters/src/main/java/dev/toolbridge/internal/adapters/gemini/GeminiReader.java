package dev.toolbridge.internal.adapters.gemini;

import static dev.toolbridge.internal.adapters.gemini.GeminiDialect.FORMAT;
import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.core.conversation.Attachments;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.conversation.ResultParts;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.ToolResult;
import java.util.ArrayList;
import java.util.List;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.BooleanNode;
import tools.jackson.databind.node.ObjectNode;

/** Reads Gemini's contents and parts. */
final class GeminiReader {
    private GeminiReader() {}

    static Message turn(JsonNode turn) {
        ObjectNode body = ProtoJson.fields(turn);
        boolean whole = body.has("candidates") || body.has("promptFeedback");
        ObjectNode candidate = whole ? ProtoJson.fields(body.path("candidates").path(0)) : body;
        JsonNode content = candidate.path("content").isObject() ? candidate.get("content") : candidate;
        String finish = Wire.text(candidate, "finishReason");
        if (content.has("parts") || whole || !finish.isEmpty()) {
            if (!Wire.text(content, "role").equals("user")) {
                List<Part> parts = new ArrayList<>();
                Wire.oneOrMany(content.path("parts")).forEach(each -> parts.add(part(each)));
                return Message.of(Message.Role.ASSISTANT, parts);
            }
        } else {
            List<Part> parts = new ArrayList<>();
            for (JsonNode each : Wire.oneOrMany(turn)) {
                parts.add(isBareCall(each) ? part(Json.object().set("functionCall", each)) : part(each));
            }
            boolean readable = turn.isArray() && parts.stream().allMatch(Part.Text.class::isInstance);
            if (readable || parts.stream().anyMatch(Part.Call.class::isInstance)) {
                return Message.of(Message.Role.ASSISTANT, parts);
            }
        }
        throw Wire.notATurn(FORMAT, "a response, the model's content, a list of parts or one functionCall");
    }

    private static boolean isBareCall(JsonNode json) {
        return json.has("name") && !json.has("arguments") && !json.has("type") && !json.has("role");
    }

    static Message content(JsonNode json, int position) {
        if (json.isString()) {
            return new Message(Message.Role.USER, List.of(Part.text(json.stringValue())), Extras.NONE, position);
        }
        if (!json.has("parts") && (json.has("content") || !json.has("role"))) {
            throw Wire.bad(position, "has no \"parts\"");
        }
        Message.Role role = switch (Wire.text(json, "role")) {
            case "", "function", "tool" -> Message.Role.USER;
            default -> Wire.role(json, position);
        };
        return new Message(
                role,
                Wire.parts(json.path("parts"), position, GeminiReader::part),
                Extras.of(FORMAT, json, "role", "parts"),
                position);
    }

    static Part part(JsonNode json) {
        ObjectNode part = ProtoJson.fields(json);
        if (part.has("functionCall")) {
            return call(part);
        }
        if (part.has("functionResponse")) {
            return result(ProtoJson.fields(part.get("functionResponse")), Extras.of(FORMAT, part, "functionResponse"));
        }
        if (part.path("thought").booleanValue(false)) {
            return Wire.opaque(FORMAT, "thought", part);
        }
        if (part.path("text").isString()) {
            return new Part.Text(Wire.text(part, "text"), Extras.of(FORMAT, part, "text"));
        }
        if (part.has("inlineData")) {
            ObjectNode blob = ProtoJson.fields(part.get("inlineData"));
            // The SDKs write base64 in its URL-safe alphabet, which the other providers refuse.
            String data = Wire.text(blob, "data").replace('-', '+').replace('_', '/');
            return Attachments.inline(
                    Wire.text(blob, "mimeType"),
                    data,
                    Json.string(blob, "displayName"),
                    Extras.of(FORMAT, part, "inlineData"));
        }
        ObjectNode file = ProtoJson.fields(part.path("fileData"));
        if (Wire.text(file, "fileUri").startsWith("http")) {
            String type = requireNonNullElse(Json.string(file, "mimeType"), Attachments.ANY_FILE);
            return Attachments.fromUrl(Wire.text(file, "fileUri"), type, null, Extras.of(FORMAT, part, "fileData"));
        }
        return Wire.opaque(FORMAT, part.propertyNames().stream().findFirst().orElse(""), part);
    }

    private static Part.Call call(ObjectNode part) {
        JsonNode json = Wire.withArgumentsAt("args", ProtoJson.fields(part.get("functionCall")));
        Extras extras =
                Extras.of(FORMAT, part, "functionCall", "thoughtSignature").spelled(part, "thoughtSignature");
        Part.Call call = Part.Call.of(Wire.id(json, "id"), Json.string(json, "name"), json.path("args"), extras);
        if (json.path("willContinue").booleanValue(false)
                || !json.path("partialArgs").isEmpty()) {
            call = call.withDefect("This is a piece of a streamed call, not a whole one.");
        }
        String signature = Json.string(part, "thoughtSignature");
        return signature == null || signature.replace('_', '/').equals(GeminiDialect.UNSIGNED)
                ? call
                : call.withSignature(signature);
    }

    private static Part.Result result(ObjectNode json, Extras extras) {
        JsonNode response = json.path("response");
        JsonNode failure = response.path("error");
        boolean error = response.hasNonNull("error")
                && !failure.equals(BooleanNode.FALSE)
                && !"".equals(Json.string(response, "error"));
        JsonNode value = response;
        if (response.size() == 1 && (error || response.has("output"))) {
            value = error ? failure : response.get("output");
        }
        List<Part> parts = new ArrayList<>();
        if (!value.isMissingNode()) {
            parts.add(Part.text(value.isString() ? value.stringValue() : Json.text(value)));
        }
        json.path("parts").forEach(each -> parts.add(part(each)));
        ToolResult result = new ToolResult(
                ResultParts.toResult(parts, error).content(), value.isObject() ? value : null, error, Json.object());
        JsonNode spelling = Json.object().set("functionResponse", Json.without(json, "id", "name"));
        return new Part.Result(
                Part.Call.reference(Wire.id(json, "id"), Json.string(json, "name")),
                result,
                response.isObject() ? extras.spelled(spelling, "functionResponse") : extras);
    }
}
