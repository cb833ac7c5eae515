package dev.toolbridge.internal.adapters.responses;

import static dev.toolbridge.internal.adapters.responses.ResponsesDialect.FORMAT;
import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.adapters.dialect.Notes;
import dev.toolbridge.internal.adapters.dialect.Results;
import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.core.conversation.Attachments;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.conversation.ResultParts;
import dev.toolbridge.internal.core.json.Json;
import java.util.ArrayList;
import java.util.List;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Writes one list of input items for the Responses API. */
final class ResponsesWriter {
    private final Notes notes;
    private final ArrayNode out = Json.array();

    ResponsesWriter(Notes notes) {
        this.notes = notes;
    }

    ArrayNode write(List<Message> messages) {
        for (Message message : messages) {
            // Inside one of this format's own messages, an opaque part is content. Elsewhere it is an item.
            boolean ownMessage = message.extras().format().equals(FORMAT);
            List<Part> content = new ArrayList<>();
            for (Part part : message.parts()) {
                if (part instanceof Part.Call call) {
                    spoken(message, content);
                    call(call);
                } else if (part instanceof Part.Result result) {
                    result(result, message);
                } else if (!(part instanceof Part.Opaque) || ownMessage) {
                    content.add(part);
                } else if (part.extras().format().equals(FORMAT)) {
                    spoken(message, content);
                    part.extras().onto(FORMAT, out.addObject());
                }
            }
            spoken(message, content);
        }
        return out;
    }

    /** Writes {@code content} as a message and clears it. */
    private void spoken(Message message, List<Part> content) {
        boolean assistant = message.role() == Message.Role.ASSISTANT;
        ArrayNode blocks = Json.array();
        for (Part part : content) {
            if (part instanceof Part.Media media
                    && !part.extras().format().equals(FORMAT)
                    && (message.role() != Message.Role.USER || !Attachments.isWebImageOrPdf(media))) {
                blocks.add(block(Part.text(Results.notice(media, message, notes))));
            } else if (!(assistant
                    && part instanceof Part.Text text
                    && text.text().isEmpty())) {
                blocks.add(block(part));
            }
        }
        content.clear();
        if (assistant && !message.extras().spelling().has("id")) {
            // A list of output blocks is accepted only with the id and status that the provider gave it.
            blocks.forEach(block -> add(
                    message,
                    block.has("text") ? block.get("text") : Json.array().add(block)));
        } else if (assistant) {
            for (JsonNode block : blocks) {
                if (block instanceof ObjectNode text && text.has("text")) {
                    text.put("type", "output_text").putIfAbsent("annotations", Json.array());
                }
            }
            add(message, blocks);
        } else if (!blocks.isEmpty()) {
            add(message, Wire.collapsed(blocks));
        }
    }

    private void add(Message message, JsonNode content) {
        ObjectNode json = out.addObject();
        if (!message.extras().format().equals(FORMAT)) {
            // The API does without it, but its Java SDK does not.
            json.put("type", "message");
        }
        message.extras()
                .onto(FORMAT, json.put("role", Wire.roleName(message.role())).set("content", content));
    }

    private void call(Part.Call call) {
        ObjectNode json = out.addObject()
                .put("type", call.freeform() ? "custom_tool_call" : "function_call")
                .put("call_id", call.id())
                .put("name", call.name())
                .put(call.freeform() ? "input" : "arguments", call.argumentText());
        if (Wire.text(call.extras().onto(FORMAT, json), "type").equals("tool_search_call")) {
            json.remove("name");
        }
    }

    private void result(Part.Result result, Message message) {
        ObjectNode json = out.addObject()
                .put("type", result.call().freeform() ? "custom_tool_call_output" : "function_call_output")
                .put("call_id", result.call().id());
        boolean error = result.result().error();
        List<Part> parts = Results.parts(result.result(), Attachments::isWebImageOrPdf, message, notes);
        if (parts.stream().allMatch(Part.Text.class::isInstance)) {
            json.put("output", Results.flagged(ResultParts.joined(parts), error));
        } else {
            if (error) {
                String first = parts.get(0) instanceof Part.Text ? ((Part.Text) parts.remove(0)).text() : "";
                parts.add(0, Part.text(Results.flagged(first, true)));
            }
            ArrayNode output = json.putArray("output");
            parts.forEach(part -> output.add(block(part)));
        }
        if (Wire.text(result.extras().onto(FORMAT, json), "type").equals("tool_search_output")) {
            json.remove("output");
        }
    }

    private static ObjectNode block(Part part) {
        ObjectNode json = Json.object();
        if (part instanceof Part.Text text) {
            json.put("type", "input_text").put("text", text.text());
        } else if (part instanceof Part.Media media) {
            if (media.isImage()) {
                json.put("type", "input_image")
                        .put("image_url", Attachments.url(media))
                        .put("detail", requireNonNullElse(media.detail(), "auto"));
            } else if (media.inline()) {
                json.put("type", "input_file")
                        .put("filename", requireNonNullElse(media.filename(), "file.pdf"))
                        .put("file_data", Attachments.url(media));
            } else {
                json.put("type", "input_file").put("file_url", media.data());
            }
        }
        return part.extras().onto(FORMAT, json);
    }
}
