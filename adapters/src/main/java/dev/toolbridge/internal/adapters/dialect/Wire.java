package dev.toolbridge.internal.adapters.dialect;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.core.call.BadRequestException;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.conversation.Arguments;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.History;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.conversation.UnpairedException;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.memory.Reservation;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.databind.node.StringNode;

/** Small steps that every format's reader and writer takes. */
public final class Wire {
    private static final List<String> ARGUMENT_KEYS = List.of("arguments", "parameters", "args", "input");

    private static final long BYTES_FOR_AN_ELEMENT = 600;

    private Wire() {}

    public static BadRequestException bad(int position, String problem) {
        return new BadRequestException(
                (position < 0 ? "The body " : "The message at /messages/" + position + " ") + problem);
    }

    public static BadRequestException notATurn(String dialect, String expected) {
        return new BadRequestException(
                "The body is not a model's turn in the " + dialect + " dialect: expected " + expected);
    }

    /** The string under {@code key}; empty if there is none. */
    public static String text(JsonNode parent, String key) {
        return requireNonNullElse(Json.string(parent, key), "");
    }

    /** What tells one block of Anthropic's thinking from another, redacted or not. */
    public static String signature(JsonNode block) {
        return text(block, block.has("signature") ? "signature" : "data");
    }

    /** The id under {@code key}, which some servers write as a number. */
    public static @Nullable String id(JsonNode parent, String key) {
        return parent.path(key).isNumber() ? Json.text(parent.get(key)) : Json.string(parent, key);
    }

    /** The list under {@code key}; empty if it is absent or null. */
    public static JsonNode list(JsonNode parent, String key, int position) {
        JsonNode list = parent.path(key);
        if (parent.hasNonNull(key) && !list.isArray()) {
            throw bad(position, "has a \"" + key + "\" that is not a list");
        }
        return reserved(list);
    }

    /** The elements of a list, or else the one value. */
    public static Iterable<JsonNode> oneOrMany(JsonNode json) {
        return json.isArray() || json.isNull() || json.isMissingNode() ? reserved(json) : List.of(json);
    }

    /** Each element, however small, becomes a message, a part or a tool, and is then written in some other form. */
    public static JsonNode reserved(JsonNode list) {
        Reservation memory = Reservation.current();
        if (memory != null) {
            memory.reserve(BYTES_FOR_AN_ELEMENT * list.size());
        }
        return list;
    }

    public static Message.Role role(JsonNode message, int position) {
        String role = text(message, "role");
        return switch (role) {
            case "system", "developer" -> Message.Role.SYSTEM;
            case "user" -> Message.Role.USER;
            case "assistant", "model" -> Message.Role.ASSISTANT;
            case "" -> throw bad(position, message.isObject() ? "has no \"role\"" : "is not an object");
            default -> throw bad(position, "has the role \"" + Excerpt.of(role) + "\", which this dialect lacks");
        };
    }

    public static String roleName(Message.Role role) {
        return switch (role) {
            case SYSTEM -> "system";
            case ASSISTANT -> "assistant";
            case USER, TOOL -> "user";
        };
    }

    /** Reads content that is a string or a list of blocks. */
    public static List<Part> parts(JsonNode content, int position, Function<JsonNode, Part> readBlock) {
        List<Part> parts = new ArrayList<>();
        for (JsonNode block : oneOrMany(content)) {
            if (!block.isString() && !block.isObject()) {
                throw bad(
                        position, "has content that is neither text nor a block: " + Excerpt.of(Json.text(block), 40));
            }
            parts.add(block.isString() ? Part.text(block.stringValue()) : readBlock.apply(block));
        }
        return parts;
    }

    public static Part.Opaque opaque(String format, String kind, JsonNode block) {
        ObjectNode whole = Json.without(block);
        whole.removeIf(JsonNode::isNull);
        return new Part.Opaque(kind.isEmpty() ? "untyped" : kind, new Extras(format, whole, Json.object()));
    }

    /** {@link History#pair} for a history that a client sent, whose calls are checked too. */
    public static List<Message> paired(List<Message> messages) {
        for (Message message : messages) {
            for (Part.Call call : message.calls()) {
                if (call.name().isEmpty()) {
                    throw bad(message.position(), "has a call that names no tool");
                }
                if (message.role() != Message.Role.ASSISTANT) {
                    throw bad(message.position(), "has a call, but is not the model's");
                }
            }
        }
        try {
            return History.pair(messages);
        } catch (UnpairedException e) {
            throw new BadRequestException(e.getMessage());
        }
    }

    /** Adds a message, with its results, if it has any, in a message of their own before it. */
    public static void addSplit(Message message, List<Message> messages) {
        List<Part> results = new ArrayList<>();
        List<Part> rest = new ArrayList<>();
        message.parts().forEach(part -> (part instanceof Part.Result ? results : rest).add(part));
        if (!results.isEmpty()) {
            messages.add(new Message(Message.Role.TOOL, results, message.extras(), message.position()));
        }
        if (results.isEmpty() || !rest.isEmpty()) {
            messages.add(message.withParts(rest));
        }
    }

    /** {@code message} as the end of a reply that ran out of tokens. */
    public static Message cutOff(Message message) {
        List<Part> parts = new ArrayList<>(message.parts());
        if (!parts.isEmpty() && parts.get(parts.size() - 1) instanceof Part.Call last) {
            parts.set(parts.size() - 1, last.cutOff());
        }
        return message.withParts(parts);
    }

    /** {@code call} with arguments that stand under another format's key moved to {@code key}, or it would run with none. */
    public static JsonNode withArgumentsAt(String key, JsonNode call) {
        if (!call.hasNonNull(key)) {
            for (String other : ARGUMENT_KEYS) {
                if (!other.equals(key) && call.has(other)) {
                    return Json.without(call, other).set(key, call.get(other));
                }
            }
        }
        return call;
    }

    public static ObjectNode argumentObject(Part.Call call) {
        return argumentObject(call, Message.of(Message.Role.ASSISTANT, List.of()), Notes.IGNORED);
    }

    /** Arguments for a format that takes nothing but an object. */
    public static ObjectNode argumentObject(Part.Call call, Message message, Notes notes) {
        try {
            return Arguments.read(call.arguments());
        } catch (CallException e) {
            notes.add(
                    message,
                    "kept the arguments for " + call.name()
                            + " under \"invalid_arguments\": they are not a JSON object");
            return Json.object().put("invalid_arguments", call.argumentText());
        }
    }

    /** A copy of {@code content}, which is text, a list of blocks or nothing, with one more paragraph. */
    public static JsonNode withText(JsonNode content, String text) {
        if (content.isArray()) {
            return Json.array()
                    .addAll(content.values())
                    .add(Json.object().put("type", "text").put("text", text));
        }
        return StringNode.valueOf(content.isString() ? content.stringValue() + "\n\n" + text : text);
    }

    /** A list that holds one plain text block as that block's text, which is how most people write it. */
    public static JsonNode collapsed(ArrayNode blocks) {
        JsonNode first = blocks.path(0);
        return blocks.size() == 1 && first.size() == 2 && first.path("text").isString() ? first.get("text") : blocks;
    }
}
