package dev.toolbridge.internal.adapters.gemini;

import static dev.toolbridge.internal.adapters.gemini.GeminiDialect.FORMAT;

import dev.toolbridge.internal.adapters.dialect.Notes;
import dev.toolbridge.internal.adapters.dialect.Results;
import dev.toolbridge.internal.adapters.dialect.Turns;
import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.core.conversation.Attachments;
import dev.toolbridge.internal.core.conversation.History;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.conversation.ResultParts;
import dev.toolbridge.internal.core.conversation.StructuredContent;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.Content;
import dev.toolbridge.internal.core.model.ToolResult;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.databind.node.StringNode;

/** Writes one history as Gemini's contents. */
final class GeminiWriter {

    private static final Pattern IMAGE_ENDING = Pattern.compile("(?i)\\.(png|gif|webp|heic|heif)(?:[?#]|$)");

    private final Notes notes;

    GeminiWriter(Notes notes) {
        this.notes = notes;
    }

    ObjectNode write(List<Message> messages) {
        List<Message> signed =
                History.joinTurns(messages).stream().map(this::signed).toList();
        Turns turns = Turns.of(signed, this::part, message -> false, notes);
        ObjectNode body = Json.object();
        if (!turns.system().isEmpty()) {
            body.putObject("systemInstruction").set("parts", turns.system());
        }
        ArrayNode list = body.putArray("messages");
        for (Turns.Turn turn : turns.turns()) {
            turn.extras()
                    .onto(
                            FORMAT,
                            list.addObject()
                                    .put("role", turn.byModel() ? "model" : "user")
                                    .set("parts", turn.blocks()));
        }
        return body;
    }

    private Message signed(Message message) {
        List<Part.Call> calls = message.calls();
        if (calls.isEmpty()
                || calls.stream()
                        .anyMatch(call -> call.signature() != null
                                || call.extras().format().equals(FORMAT))) {
            return message;
        }
        notes.add(message, "added the placeholder thoughtSignature that Gemini 3 wants on another model's call");
        List<Part> parts = new ArrayList<>(message.parts());
        parts.set(parts.indexOf(calls.get(0)), calls.get(0).withSignature(GeminiDialect.UNSIGNED));
        return message.withParts(parts);
    }

    private @Nullable ObjectNode part(Part part, Message message) {
        ObjectNode json = Json.object();
        boolean own = part.extras().format().equals(FORMAT);
        if (part instanceof Part.Text text) {
            if (text.text().isEmpty() && !own) {
                return null;
            }
            json.put("text", text.text());
        } else if (part instanceof Part.Media media) {
            media(media, json);
        } else if (part instanceof Part.Call call) {
            identify(call, json.putObject("functionCall")).set("args", Wire.argumentObject(call, message, notes));
            if (call.signature() != null) {
                json.put("thoughtSignature", call.signature());
            }
        } else if (part instanceof Part.Result result) {
            ObjectNode response = identify(result.call(), Json.object());
            if (own && part.extras().spelling().get("functionResponse") instanceof ObjectNode asWritten) {
                response.setAll(asWritten);
            } else {
                respond(result.result(), message, response);
            }
            return part.extras().onto(FORMAT, json).set("functionResponse", response);
        } else if (!own) {
            return null;
        }
        return part.extras().onto(FORMAT, json);
    }

    private static ObjectNode identify(Part.Call call, ObjectNode json) {
        if (!call.id().isEmpty()) {
            json.put("id", call.id());
        }
        return json.put("name", call.name());
    }

    static void media(Part.Media media, ObjectNode json) {
        ObjectNode data = json.putObject(media.inline() ? "inlineData" : "fileData");
        if (media.mimeType().equals(Attachments.ANY_IMAGE)) {
            // The type is required, and a link has only its ending to go by.
            Matcher ending = IMAGE_ENDING.matcher(media.data());
            data.put("mimeType", "image/" + (ending.find() ? ending.group(1).toLowerCase(Locale.ROOT) : "jpeg"));
        } else if (!media.mimeType().endsWith("/*")) {
            data.put("mimeType", media.mimeType());
        }
        data.put(media.inline() ? "data" : "fileUri", media.data());
    }

    private void respond(ToolResult result, Message message, ObjectNode json) {
        // Only inline data is known to be taken inside a result.
        List<Part> parts =
                Results.parts(result, media -> media.inline() && Attachments.isWebImageOrPdf(media), message, notes);
        String text = ResultParts.joined(parts);
        JsonNode data = result.structured();
        // Gemini takes a "$ref" key for a pointer to media, so such data travels as text.
        boolean asData = data != null
                && parts.size() == 1
                && StructuredContent.spells(Content.text(text), data)
                && data.findValue("$ref") == null;
        json.putObject("response").set(result.error() ? "error" : "output", asData ? data : StringNode.valueOf(text));
        for (Part part : parts) {
            if (part instanceof Part.Media media) {
                media(media, json.withArrayProperty("parts").addObject());
            }
        }
    }
}
