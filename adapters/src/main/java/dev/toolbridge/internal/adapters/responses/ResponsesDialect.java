package dev.toolbridge.internal.adapters.responses;

import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.adapters.dialect.IdRule;
import dev.toolbridge.internal.adapters.dialect.Notes;
import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.openai.OpenAiErrors;
import dev.toolbridge.internal.adapters.profiles.Profiles;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.turn.OfferedTool;
import java.util.ArrayList;
import java.util.List;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** The Responses API, whose history is a flat list of items. Each item is read as a message of its own. */
public final class ResponsesDialect extends Dialect {
    public static final String FORMAT = "responses";

    private static final IdRule IDS = IdRule.required(64);

    public static final Dialect PLAIN = new ResponsesDialect(false);
    public static final Dialect STRICT = new ResponsesDialect(true);

    private final boolean strict;

    private ResponsesDialect(boolean strict) {
        super(
                strict ? "responses-strict" : "responses",
                FORMAT,
                strict ? Profiles.OPENAI_STRICT : Profiles.OPENAI,
                IDS);
        this.strict = strict;
    }

    @Override
    public boolean isStrict() {
        return strict;
    }

    @Override
    public ObjectNode writeTools(List<OfferedTool> tools) {
        ObjectNode body = Json.object();
        ArrayNode list = body.putArray("tools");
        for (OfferedTool tool : tools) {
            // Left out, strict would be attempted.
            ObjectNode json = tool.declare(list.addObject().put("type", "function"), "parameters")
                    .put("strict", strict);
            tool.extras().onto(FORMAT, json);
        }
        return body;
    }

    @Override
    public List<Message> readTurn(JsonNode turn) {
        JsonNode items = turn.path("output").isArray() && !turn.has("call_id") ? turn.get("output") : turn;
        List<Message> messages = new ArrayList<>();
        boolean recognised = items.isArray() && items.isEmpty();
        for (JsonNode item : Wire.oneOrMany(items)) {
            if (item.path("type").isString() || item.has("role")) {
                Message message = ResponsesReader.item(item, -1, false);
                recognised |= message.role() == Message.Role.ASSISTANT;
                messages.add(Wire.text(item, "status").equals("incomplete") ? Wire.cutOff(message) : message);
            }
        }
        if (!recognised) {
            throw Wire.notATurn(name(), "a response, its output list or one function_call item");
        }
        if (Wire.text(turn, "status").equals("incomplete") && !messages.isEmpty()) {
            messages.add(Wire.cutOff(messages.remove(messages.size() - 1)));
        }
        return messages;
    }

    @Override
    public void readMessage(JsonNode json, int position, List<Message> messages) {
        messages.add(ResponsesReader.item(json, position, true));
    }

    @Override
    public ObjectNode writeMessages(List<Message> messages, Notes notes) {
        return Json.object().set("messages", new ResponsesWriter(notes).write(messages));
    }

    @Override
    public ObjectNode errorBody(int status, String message) {
        return OpenAiErrors.body(status, message);
    }
}
