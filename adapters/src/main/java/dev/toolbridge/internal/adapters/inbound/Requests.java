package dev.toolbridge.internal.adapters.inbound;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.core.call.BadRequestException;
import dev.toolbridge.internal.core.chat.request.ClientTool;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Steps that reading a request takes in every API. They throw a {@link BadRequestException} that names the field. */
public final class Requests {
    /** In the ids and signatures that the bridge makes up, so that it knows them when a client sends them back. */
    public static final String OWN_MARK = "_tb";

    public static final String OWN_SIGNATURE = "toolbridge00";

    private Requests() {}

    /** A history, and why it could not be paired, which only a provider of the client's API may put up with. */
    public record ReadHistory(
            List<Message> messages, @Nullable String obstacle) {}

    /** A copy of the body without what is meant for the bridge. {@code expected} names its main fields. */
    public static ObjectNode body(JsonNode body, String expected) {
        if (!body.isObject()) {
            throw new BadRequestException("The body must be a JSON object with " + expected);
        }
        return Json.without(body, BridgeObject.KEY);
    }

    public static String model(JsonNode body) {
        if (Wire.text(body, "model").isBlank()) {
            throw new BadRequestException("\"model\" must be the name of a model; GET /v1/models lists them");
        }
        return Wire.text(body, "model");
    }

    public static @Nullable Boolean flag(JsonNode parent, String key) {
        if (parent.hasNonNull(key) && !parent.get(key).isBoolean()) {
            throw new BadRequestException("\"" + key + "\" must be true or false");
        }
        return parent.hasNonNull(key) ? parent.get(key).booleanValue() : null;
    }

    public static void requireOneChoice(JsonNode parent, String key) {
        if (parent.hasNonNull(key) && parent.get(key).asInt(0) != 1) {
            throw new BadRequestException("\"" + key + "\" must be 1: each further choice would run the tools again");
        }
    }

    public static JsonNode nonEmptyList(JsonNode list, String key) {
        if (!list.isArray() || list.isEmpty()) {
            throw new BadRequestException("\"" + key + "\" must be a list of at least one message");
        }
        return list;
    }

    /** Reads {@code entries} after {@code system}, and pairs them if they can be. */
    public static ReadHistory history(List<Message> system, JsonNode entries, EntryReader reader) {
        Wire.reserved(entries);
        List<Message> read = new ArrayList<>(system);
        for (int i = 0; i < entries.size(); i++) {
            reader.read(entries.get(i), i, read);
        }
        // Pairing lets the calls that end a history stay open. Here they may not, so a message is put after them.
        read.add(Message.of(Message.Role.USER, List.of()));
        try {
            List<Message> paired = Wire.paired(read);
            return new ReadHistory(paired.subList(0, paired.size() - 1), null);
        } catch (BadRequestException unpaired) {
            return new ReadHistory(read.subList(0, read.size() - 1), unpaired.getMessage());
        }
    }

    /** As {@link Dialect#readMessage}. */
    @FunctionalInterface
    public interface EntryReader {
        void read(JsonNode entry, int position, List<Message> messages);
    }

    /** The function that a tool's entry declares. */
    public static Tool function(String name, @Nullable String description, JsonNode schema) {
        if (name.isEmpty()) {
            throw new BadRequestException("Each function in \"tools\" must have a name");
        }
        if (!schema.isObject() && !schema.isNull() && !schema.isMissingNode()) {
            throw new BadRequestException("In \"tools\", the schema of \"" + Excerpt.of(name) + "\" is not an object");
        }
        return Tool.of(
                name,
                description,
                schema.isEmpty()
                        ? Json.object().put("type", "object").set("properties", Json.object())
                        : (ObjectNode) schema);
    }

    /** The function that stands for a tool which takes plain text, perhaps under a {@code grammar}. */
    public static Tool freeform(String name, @Nullable String description, JsonNode grammar) {
        ObjectNode schema = Json.object().put("type", "object");
        String rule = grammar.path("definition").isString()
                ? " It must match this " + Wire.text(grammar, "syntax") + " grammar:\n"
                        + Wire.text(grammar, "definition")
                : "";
        schema.putObject("properties")
                .putObject(Part.Call.FREEFORM_ARGUMENT)
                .put("type", "string")
                .put("description", "The tool's whole input, as plain text." + rule);
        schema.putArray("required").add(Part.Call.FREEFORM_ARGUMENT);
        return function(name, description, schema);
    }

    public static void requireObject(JsonNode tool) {
        if (!tool.isObject()) {
            throw new BadRequestException(
                    "Each of \"tools\" must be an object, not " + Excerpt.of(Json.text(tool), 80));
        }
    }

    public static List<ClientTool> distinct(List<ClientTool> tools) {
        Set<String> names = new HashSet<>();
        for (ClientTool tool : tools) {
            if (tool.kind() != ClientTool.Kind.BUILT_IN && !names.add(tool.name())) {
                throw new BadRequestException("Two of \"tools\" are named \"" + Excerpt.of(tool.name()) + "\"");
            }
        }
        return tools;
    }

    /** The request's headers of these names. */
    public static Map<String, String> headers(ApiCall call, String... names) {
        Map<String, String> headers = new HashMap<>();
        for (String name : names) {
            String value = call.header(name);
            if (value != null) {
                headers.put(name, value);
            }
        }
        return headers;
    }

    /** Why a request that names state of its provider's in {@code field} can go to no other API. */
    public static String heldByProvider(String field, String api) {
        return "\"" + field + "\" names something that only a provider of " + api
                + " can hold, and the model's provider is none";
    }

    /** Why a request with a hosted MCP server that is not the bridge's can go to no other API. */
    public static String foreignServer(String label) {
        return "The MCP server \"" + Excerpt.of(label)
                + "\" is not one of the bridge's sources, and the model's provider cannot be asked to use it. Add it to \"mcpServers\" in the config";
    }
}
