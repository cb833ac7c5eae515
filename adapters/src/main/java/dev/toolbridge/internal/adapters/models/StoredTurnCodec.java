package dev.toolbridge.internal.adapters.models;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.mcp.ToolCodec;
import dev.toolbridge.internal.core.call.BadRequestException;
import dev.toolbridge.internal.core.conversation.Attachments;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.store.StoredJson;
import dev.toolbridge.internal.core.toolloop.StoredTurn;
import dev.toolbridge.internal.core.toolloop.Transcript;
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

/** The stored form of a hidden turn, version 1. */
public final class StoredTurnCodec implements StoredTurn.Codec {
    private static final int VERSION = 1;
    private static final Map<String, Message.Role> ROLES = Map.of(
            "SYSTEM",
            Message.Role.SYSTEM,
            "USER",
            Message.Role.USER,
            "ASSISTANT",
            Message.Role.ASSISTANT,
            "TOOL",
            Message.Role.TOOL);

    @Override
    public byte[] write(StoredTurn turn) {
        ObjectNode json = Json.object().put("version", VERSION).put("firstId", turn.firstKey());
        turn.keys().forEach(key -> json.withArrayProperty("ids").add(key));
        turn.aliases().forEach(key -> json.withArrayProperty("aliases").add(key));
        Iterator<String> awaits = turn.awaits().iterator();
        for (Transcript.Entry entry : turn.entries()) {
            ObjectNode message = withExtras(
                    json.withArrayProperty("messages")
                            .addObject()
                            .put("role", storedName(entry.message().role())),
                    entry.message().extras());
            if (entry.author() != null) {
                message.put("model", entry.author().model())
                        .put("provider", entry.author().provider());
            }
            ArrayNode parts = message.putArray("parts");
            for (Part part : entry.message().parts()) {
                ObjectNode written = withExtras(write(part), part.extras());
                String awaited = part instanceof Part.Result ? awaits.next() : "";
                parts.add(awaited.isEmpty() ? written : written.put("awaits", awaited));
            }
        }
        return Json.bytes(json);
    }

    private static String storedName(Message.Role role) {
        return ROLES.entrySet().stream()
                .filter(named -> named.getValue() == role)
                .findFirst()
                .orElseThrow()
                .getKey();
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
        Part.Opaque opaque = (Part.Opaque) part;
        json.put("type", "opaque").put("kind", opaque.kind());
        return opaque.prefix() == null ? json : json.put("prefix", opaque.prefix());
    }

    private static ObjectNode withExtras(ObjectNode json, Extras extras) {
        return extras.format().isEmpty()
                ? json
                : json.put("format", extras.format())
                        .set("unknown", extras.unknown())
                        .set("spelling", extras.spelling());
    }

    @Override
    public Optional<StoredTurn> read(byte[] stored) {
        try {
            return read(StoredJson.read(stored));
        } catch (BadRequestException damaged) {
            // The history then goes on as the client sent it, as it does once a turn has expired.
            return Optional.empty();
        }
    }

    private static Optional<StoredTurn> read(JsonNode json) {
        if (json.path("version").asInt(0) != VERSION) {
            return Optional.empty();
        }
        List<Transcript.Entry> entries = new ArrayList<>();
        List<String> awaits = new ArrayList<>();
        Deque<Part.Call> open = new ArrayDeque<>();
        for (JsonNode written : json.path("messages")) {
            List<Part> parts = written.path("parts")
                    .valueStream()
                    .map(part -> part(part, open, awaits))
                    .toList();
            Message.Role role = ROLES.get(Wire.text(written, "role"));
            if (role == null) {
                return Optional.empty();
            }
            Message message = new Message(role, parts, extras(written), -1);
            open.addAll(message.calls());
            entries.add(new Transcript.Entry(
                    message,
                    written.has("model")
                            ? new Transcript.Author(Wire.text(written, "model"), Wire.text(written, "provider"))
                            : null));
        }
        return Optional.of(new StoredTurn(
                Wire.text(json, "firstId"), texts(json.path("ids")), texts(json.path("aliases")), entries, awaits));
    }

    private static List<String> texts(JsonNode list) {
        return list.valueStream().map(text -> text.asString("")).toList();
    }

    private static Part part(JsonNode json, Deque<Part.Call> open, List<String> awaits) {
        Extras extras = extras(json);
        return switch (Wire.text(json, "type")) {
            case "text" -> new Part.Text(Wire.text(json, "text"), extras);
            case "call" ->
                Part.Call.of(Wire.text(json, "id"), Wire.text(json, "name"), json.path("arguments"), extras)
                        .withFreeform(json.path("freeform").booleanValue(false))
                        .withSignature(Json.string(json, "signature"));
            case "result" -> {
                if (open.isEmpty()) {
                    throw new BadRequestException("A stored result has no call");
                }
                awaits.add(Wire.text(json, "awaits"));
                yield new Part.Result(open.removeFirst(), ToolCodec.readResult(json.path("result")), extras);
            }
            case "media" ->
                Attachments.fromUrl(
                        Wire.text(json, "url"), Wire.text(json, "mimeType"), Json.string(json, "filename"), extras);
            default -> new Part.Opaque(Wire.text(json, "kind"), extras, Json.string(json, "prefix"));
        };
    }

    private static Extras extras(JsonNode json) {
        return new Extras(Wire.text(json, "format"), Json.objectAt(json, "unknown"), Json.objectAt(json, "spelling"));
    }
}
