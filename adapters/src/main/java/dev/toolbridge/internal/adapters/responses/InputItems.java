package dev.toolbridge.internal.adapters.responses;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.inbound.Requests;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Reads the items of one request's input, in order, as what they mean to a model of another API. */
final class InputItems implements Requests.EntryReader {
    /** OpenAI's ciphertexts are Fernet tokens. */
    private static final Pattern CIPHERTEXT = Pattern.compile("gAAAAA[\\w=-]{60,}");

    private final Set<String> answered = new HashSet<>();

    @Override
    public void read(JsonNode item, int position, List<Message> messages) {
        String type = Wire.text(item, "type");
        if (type.equals("agent_message")) {
            messages.add(fromAgent(item, position));
            return;
        }
        Message message = ResponsesReader.item(item, position, true);
        message.calls().forEach(call -> answered.remove(call.id()));
        if (message.role() == Message.Role.TOOL && item.has("output") && answersNoCall(item)) {
            message = looseOutput(item, position);
        } else if (!isByModel(item)
                && !item.has("content")
                && message.parts().stream().anyMatch(Part.Opaque.class::isInstance)) {
            // An item that the model did not write stands between its turns, and says nothing to other APIs.
            Extras lost = type.equals("additional_tools")
                    ? Extras.NONE
                    : new Extras(ResponsesDialect.FORMAT, Json.object().put(type, true), Json.object());
            message = new Message(Message.Role.USER, List.of(), lost, position);
        }
        messages.add(message);
    }

    private boolean answersNoCall(JsonNode output) {
        String id = Wire.text(output, "call_id");
        return id.isEmpty() ? output.path("name").isString() : !answered.add(id);
    }

    private static boolean isByModel(JsonNode item) {
        String type = Wire.text(item, "type");
        return type.equals("reasoning")
                || type.endsWith("_call")
                || type.equals("mcp_list_tools")
                || type.equals("mcp_approval_request")
                || Wire.text(item, "execution").equals("server");
    }

    /** Only this API takes an output without a call, or several for one call, as Codex sends for a running script. */
    private static Message looseOutput(JsonNode item, int position) {
        String tool = item.path("name").isString() ? Wire.text(item, "name") : "a tool";
        ArrayNode content = Json.array().add(text("[Output from " + tool + ", not from the user:]\n"));
        JsonNode output = item.path("output");
        return fromUser(
                output.isArray() ? content.addAll(output.values()) : content.add(text(output.asString(""))), position);
    }

    /** Codex marks what one agent tells another as encrypted, though only OpenAI's models encrypt it. */
    private static Message fromAgent(JsonNode item, int position) {
        ArrayNode content = Json.array();
        for (JsonNode part : Wire.oneOrMany(item.path("content"))) {
            String sealed = Json.string(part, "encrypted_content");
            content.add(sealed == null || CIPHERTEXT.matcher(sealed).matches() ? part : text(sealed));
        }
        return fromUser(content, position);
    }

    private static Message fromUser(ArrayNode content, int position) {
        return ResponsesReader.item(Json.object().put("role", "user").set("content", content), position, true);
    }

    private static ObjectNode text(String text) {
        return OutputItems.typed("input_text").put("text", text);
    }
}
