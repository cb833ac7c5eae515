package dev.toolbridge.internal.adapters.chat;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.mcp.ToolCodec;
import dev.toolbridge.internal.core.chat.Answer;
import dev.toolbridge.internal.core.chat.Transcript;
import dev.toolbridge.internal.core.conversation.Attachments;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.JsonReader;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * The stored form of hidden messages. The turn stands under the first id that was handed out; under each other id stands
 * a pointer to it, which has no messages and no ids.
 */
record StoredTurn(String firstId, List<String> ids, JsonNode messages) {
    private static final int VERSION = 1;
    /** Room for what {@code limits.maxJsonDepth} lets in, inside this envelope. */
    private static final JsonReader READER = JsonReader.strict(1_016);

    static byte[] pointerTo(String firstId) {
        return Json.bytes(header(firstId));
    }

    private static ObjectNode header(String firstId) {
        return Json.object().put("version", VERSION).put("firstId", firstId);
    }

    /** {@code ids} has one for each placeholder in {@code entries}, in order. */
    static byte[] write(List<Transcript.Entry> entries, List<String> ids) {
        ObjectNode json = header(ids.get(0));
        ids.forEach(json.putArray("ids")::add);
        Iterator<String> awaited = ids.iterator();
        ArrayNode messages = json.putArray("messages");
        for (Transcript.Entry entry : entries) {
            ObjectNode message = withExtras(
                    messages.addObject().put("role", entry.message().role().name()),
                    entry.message().extras());
            if (entry.author() != null) {
                message.put("model", entry.author().model())
                        .put("provider", entry.author().provider());
            }
            ArrayNode parts = message.putArray("parts");
            for (Part part : entry.message().parts()) {
                ObjectNode written = withExtras(write(part), part.extras());
                parts.add(Answer.isPlaceholder(part) ? written.put("awaits", awaited.next()) : written);
            }
        }
        return Json.bytes(json);
    }

    private static ObjectNode write(Part part) {
        ObjectNode json = Json.object();
        if (part instanceof Part.Text text) {
            return json.put("type", "text").put("text", text.text());
        } else if (part instanceof Part.Call call) {
            return json.put("type", "call")
                    .put("id", call.id())
                    .put("name", call.name())
                    .put("freeform", call.freeform())
                    .put("signature", call.signature())
                    .set("arguments", call.arguments());
        } else if (part instanceof Part.Result result) {
            return json.put("type", "result").set("result", ToolCodec.writeResult(result.result()));
        } else if (part instanceof Part.Media media) {
            return json.put("type", "media")
                    .put("mimeType", media.mimeType())
                    .put("url", Attachments.url(media))
                    .put("filename", media.filename());
        }
        return json.put("type", "opaque").put("kind", ((Part.Opaque) part).kind());
    }

    private static ObjectNode withExtras(ObjectNode json, Extras extras) {
        return extras.format().isEmpty()
                ? json
                : json.put("format", extras.format())
                        .set("unknown", extras.unknown())
                        .set("spelling", extras.spelling());
    }

    /** Empty for what another version wrote. */
    static Optional<StoredTurn> read(byte[] stored) {
        JsonNode json = READER.read(stored);
        if (json.path("version").asInt(0) != VERSION) {
            return Optional.empty();
        }
        return Optional.of(new StoredTurn(
                Wire.text(json, "firstId"),
                json.path("ids").valueStream().map(JsonNode::asString).toList(),
                json.path("messages")));
    }

    /** The turn, with the client's results where they were awaited. One that it did not give stays a failure. */
    List<Transcript.Entry> answeredBy(Map<String, Part.Result> answers) {
        List<Transcript.Entry> entries = new ArrayList<>();
        Deque<Part.Call> open = new ArrayDeque<>();
        for (JsonNode json : messages) {
            List<Part> parts = json.path("parts")
                    .valueStream()
                    .map(part -> part(part, open, answers))
                    .toList();
            Message message = new Message(Message.Role.valueOf(Wire.text(json, "role")), parts, extras(json), -1);
            open.addAll(message.calls());
            entries.add(new Transcript.Entry(
                    message,
                    json.has("model")
                            ? new Transcript.Author(Wire.text(json, "model"), Wire.text(json, "provider"))
                            : null));
        }
        return entries;
    }

    private static Part part(JsonNode json, Deque<Part.Call> open, Map<String, Part.Result> answers) {
        Extras extras = extras(json);
        return switch (Wire.text(json, "type")) {
            case "text" -> new Part.Text(Wire.text(json, "text"), extras);
            case "call" ->
                Part.Call.of(Wire.text(json, "id"), Wire.text(json, "name"), json.path("arguments"), extras)
                        .withFreeform(json.path("freeform").booleanValue(false))
                        .withSignature(Json.string(json, "signature"));
            case "result" -> {
                Part.Result given = answers.get(Wire.text(json, "awaits"));
                yield given == null
                        ? new Part.Result(open.removeFirst(), ToolCodec.readResult(json.path("result")), extras)
                        : new Part.Result(open.removeFirst(), given.result(), given.extras());
            }
            case "media" ->
                Attachments.fromUrl(
                        Wire.text(json, "url"), Wire.text(json, "mimeType"), Json.string(json, "filename"), extras);
            default -> new Part.Opaque(Wire.text(json, "kind"), extras);
        };
    }

    private static Extras extras(JsonNode json) {
        return new Extras(Wire.text(json, "format"), Json.objectAt(json, "unknown"), Json.objectAt(json, "spelling"));
    }
}
