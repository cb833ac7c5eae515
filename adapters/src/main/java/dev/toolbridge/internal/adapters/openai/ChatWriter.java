package dev.toolbridge.internal.adapters.openai;

import static dev.toolbridge.internal.adapters.openai.ChatDialect.FORMAT;
import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.adapters.dialect.Notes;
import dev.toolbridge.internal.adapters.dialect.Results;
import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.core.conversation.Attachments;
import dev.toolbridge.internal.core.conversation.History;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.conversation.ResultParts;
import dev.toolbridge.internal.core.json.Json;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Writes one list of Chat Completions messages. */
final class ChatWriter {
    private static final Map<String, String> AUDIO_FORMATS =
            Map.of("audio/wav", "wav", "audio/x-wav", "wav", "audio/mpeg", "mp3", "audio/mp3", "mp3");

    private final boolean legacy;
    private final Notes notes;
    private final ArrayNode out = Json.array();
    /** The legacy form has one call a message, so the others of a turn wait for the result before them. */
    private final Deque<Part.Call> waitingCalls = new ArrayDeque<>();
    /** A tool message holds only text, so media waits for a user message after the turn's last result. */
    private final List<JsonNode> waitingMedia = new ArrayList<>();

    ChatWriter(boolean legacy, Notes notes) {
        this.legacy = legacy;
        this.notes = notes;
    }

    ArrayNode write(List<Message> messages) {
        for (Message message : History.joinTurns(messages)) {
            if (message.role() == Message.Role.TOOL) {
                for (Part part : message.parts()) {
                    result((Part.Result) part, message);
                    nextLegacyCall();
                }
            } else {
                endTurn();
                spoken(message);
            }
        }
        endTurn();
        return out;
    }

    private void endTurn() {
        while (!waitingCalls.isEmpty()) {
            nextLegacyCall();
        }
        if (!waitingMedia.isEmpty()) {
            out.addObject().put("role", "user").putArray("content").addAll(waitingMedia);
            waitingMedia.clear();
        }
    }

    private void nextLegacyCall() {
        if (!waitingCalls.isEmpty()) {
            Part.Call next = waitingCalls.removeFirst();
            out.addObject().put("role", "assistant").putNull("content").set("function_call", function(next));
        }
    }

    private void spoken(Message message) {
        List<Part.Call> calls = message.calls();
        ArrayNode content = Json.array();
        for (Part part : message.parts()) {
            if (part instanceof Part.Text text) {
                if (!part.extras().spelling().has("refusal")) {
                    content.add(part.extras().onto(FORMAT, text(text.text())));
                }
            } else if (part instanceof Part.Media media) {
                boolean carried = media.extras().format().equals(FORMAT)
                        || (message.role() == Message.Role.USER && fitsUserMessage(media));
                content.add(carried ? media(media) : text(Results.notice(media, message, notes)));
            } else if (part instanceof Part.Opaque && part.extras().format().equals(FORMAT)) {
                content.add(part.extras().onto(FORMAT, Json.object()));
            }
        }
        if (content.isEmpty() && calls.isEmpty() && !message.extras().format().equals(FORMAT)) {
            return;
        }
        ObjectNode json = out.addObject().put("role", Wire.roleName(message.role()));
        json.set("content", content.isEmpty() ? json.nullNode() : Wire.collapsed(content));
        if (legacy && !calls.isEmpty()) {
            json.set("function_call", function(calls.get(0)));
            waitingCalls.addAll(calls.subList(1, calls.size()));
            if (calls.size() > 1) {
                notes.add(
                        message,
                        "split " + calls.size() + " parallel calls into a turn each: the target has one call a turn");
            }
        } else if (!calls.isEmpty()) {
            ArrayNode list = json.putArray("tool_calls");
            calls.forEach(each -> list.add(call(each)));
        }
        message.extras().onto(FORMAT, json);
    }

    static ObjectNode call(Part.Call call) {
        ObjectNode json = Json.object().put("id", call.id());
        if (call.freeform()) {
            json.put("type", "custom")
                    .putObject("custom")
                    .put("name", call.name())
                    .put("input", call.argumentText());
        } else {
            json.put("type", "function").set("function", function(call));
        }
        if (call.signature() != null) {
            json.putObject("extra_content").putObject("google").put("thought_signature", call.signature());
        }
        return call.extras().onto(FORMAT, json);
    }

    private static ObjectNode function(Part.Call call) {
        return Json.object().put("name", call.name()).put("arguments", call.argumentText());
    }

    private void result(Part.Result result, Message message) {
        Part.Call call = result.call();
        List<Part> parts = Results.parts(result.result(), ChatWriter::fitsResult, message, notes);
        String text = Results.flagged(ResultParts.joined(parts), result.result().error());
        ObjectNode json = out.addObject().put("role", legacy ? "function" : "tool");
        if (legacy) {
            result.extras().onto(FORMAT, json).put("name", call.name()).put("content", text);
        } else {
            result.extras().onto(FORMAT, json.put("tool_call_id", call.id()).put("content", text));
            if (json.has("name")) {
                // The tool may have been renamed since.
                json.put("name", call.name());
            }
        }
        for (Part part : parts) {
            if (part instanceof Part.Media media) {
                waitingMedia.add(text("Attached to the result of " + call.name()
                        + (legacy ? "" : " (" + call.id() + ")") + ", not written by the user:"));
                waitingMedia.add(media(media));
                notes.add(
                        message,
                        "moved an attachment (" + Attachments.describe(media)
                                + ") to a user message: the target's results hold only text");
            }
        }
    }

    private static boolean fitsResult(Part.Media media) {
        return media.inline() ? Attachments.isWebImageOrPdf(media) : Attachments.isWebImage(media);
    }

    static boolean fitsUserMessage(Part.Media media) {
        return fitsResult(media) || (media.inline() && AUDIO_FORMATS.containsKey(media.mimeType()));
    }

    private static ObjectNode text(String text) {
        return Json.object().put("type", "text").put("text", text);
    }

    private static ObjectNode media(Part.Media media) {
        ObjectNode json = Json.object();
        String type = media.mimeType();
        if (media.isImage() || media.extras().spelling().has("image_url")) {
            ObjectNode image =
                    json.put("type", "image_url").putObject("image_url").put("url", Attachments.url(media));
            if (media.detail() != null) {
                image.put("detail", media.detail());
            }
        } else if (type.startsWith("audio/")) {
            json.put("type", "input_audio")
                    .putObject("input_audio")
                    .put("data", media.data())
                    .put("format", AUDIO_FORMATS.getOrDefault(type, type.substring("audio/".length())));
        } else {
            json.put("type", "file")
                    .putObject("file")
                    .put("filename", requireNonNullElse(media.filename(), "file.pdf"))
                    .put("file_data", Attachments.url(media));
        }
        return media.extras().onto(FORMAT, json);
    }
}
