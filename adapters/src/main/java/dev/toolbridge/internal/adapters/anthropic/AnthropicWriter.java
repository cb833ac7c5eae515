package dev.toolbridge.internal.adapters.anthropic;

import static dev.toolbridge.internal.adapters.anthropic.AnthropicDialect.FORMAT;

import dev.toolbridge.internal.adapters.dialect.Notes;
import dev.toolbridge.internal.adapters.dialect.Results;
import dev.toolbridge.internal.adapters.dialect.Turns;
import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.core.conversation.Attachments;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.conversation.ResultParts;
import dev.toolbridge.internal.core.json.Json;
import java.util.List;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Writes one history for the Messages API, where roles take turns and results lead the user's next message. */
final class AnthropicWriter {
    private final Notes notes;

    AnthropicWriter(Notes notes) {
        this.notes = notes;
    }

    ObjectNode write(List<Message> messages) {
        Turns turns = Turns.of(
                messages, this::block, message -> message.extras().format().equals(FORMAT), notes);
        ObjectNode body = Json.object();
        if (!turns.system().isEmpty()) {
            body.set("system", Wire.collapsed(turns.system()));
        }
        ArrayNode list = body.putArray("messages");
        for (Turns.Turn turn : turns.turns()) {
            ObjectNode json = list.addObject().put("role", Wire.roleName(turn.role()));
            turn.extras().onto(FORMAT, json.set("content", Wire.collapsed(turn.blocks())));
        }
        return body;
    }

    private @Nullable ObjectNode block(Part part, Message message) {
        ObjectNode json = Json.object();
        if (part instanceof Part.Text text) {
            if (text.text().isBlank()) {
                return null;
            }
            if (!part.extras().format().equals(FORMAT)
                    || !part.extras().spelling().has("source")) {
                json.put("type", "text").put("text", text.text());
            }
        } else if (part instanceof Part.Media media) {
            boolean byUser = message.role() == Message.Role.USER || message.role() == Message.Role.TOOL;
            if (!byUser || !(Attachments.isWebImageOrPdf(media) || Attachments.text(media) != null)) {
                return block(Part.text(Results.notice(media, message, notes)), message);
            }
            media(media, json);
        } else if (part instanceof Part.Call call) {
            json.put("type", "tool_use")
                    .put("id", call.id())
                    .put("name", call.name())
                    .set("input", Wire.argumentObject(call, message, notes));
        } else if (part instanceof Part.Result result) {
            result(result, message, json);
        } else if (!part.extras().format().equals(FORMAT)) {
            return null;
        }
        return part.extras().onto(FORMAT, json);
    }

    private static void media(Part.Media media, ObjectNode json) {
        ObjectNode source =
                json.put("type", media.isImage() ? "image" : "document").putObject("source");
        String text = Attachments.text(media);
        if (text != null) {
            source.put("type", "text").put("media_type", "text/plain").put("data", text);
        } else if (media.inline()) {
            source.put("type", "base64").put("media_type", media.mimeType()).put("data", media.data());
        } else {
            source.put("type", "url").put("url", media.data());
        }
        if (!media.isImage() && media.filename() != null) {
            json.put("title", media.filename());
        }
    }

    private void result(Part.Result result, Message message, ObjectNode json) {
        json.put("type", "tool_result").put("tool_use_id", result.call().id());
        ArrayNode content = Json.array();
        for (Part part : ResultParts.of(result.result())) {
            ObjectNode block = block(part, message);
            if (block != null) {
                content.add(block);
            }
        }
        boolean error = result.result().error();
        if (!content.isEmpty()) {
            json.set("content", Wire.collapsed(content));
        } else if (error) {
            json.put("content", Results.flagged("", true));
        }
        // The newer "status" says the same, and the two may not stand together.
        if (error
                && !(result.extras().format().equals(FORMAT)
                        && result.extras().unknown().has("status"))) {
            json.put("is_error", true);
        }
    }
}
