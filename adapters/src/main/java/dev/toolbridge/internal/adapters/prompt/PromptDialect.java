package dev.toolbridge.internal.adapters.prompt;

import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.adapters.dialect.IdRule;
import dev.toolbridge.internal.adapters.dialect.Notes;
import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.openai.ChatDialect;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.turn.OfferedTool;
import java.util.ArrayList;
import java.util.List;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Chat messages in which tools, calls and results are tagged text. */
public final class PromptDialect extends Dialect {
    public static final Dialect INSTANCE = new PromptDialect();

    private static final Dialect CHAT = ChatDialect.PLAIN;

    private PromptDialect() {
        super("prompt", ChatDialect.FORMAT, null, IdRule.NONE);
    }

    /** Also gives, under {@code prompt}, the text that offers the tools. */
    @Override
    public ObjectNode writeTools(List<OfferedTool> tools) {
        ObjectNode body = Json.object();
        ArrayNode list = body.putArray("tools");
        tools.forEach(tool -> tool.extras().onto(format(), tool.declare(list.addObject(), "parameters")));
        return body.put("prompt", PromptText.instructions(tools));
    }

    @Override
    public List<Message> readTurn(JsonNode turn) {
        JsonNode completion = turn.path("choices").path(0).path("text");
        JsonNode text = turn.has("role")
                ? turn
                : turn.has("content") ? turn.get("content") : turn.has("text") ? turn.get("text") : turn;
        if (completion.isString() || text.isString()) {
            String reply = (completion.isString() ? completion : text).stringValue();
            return List.of(Message.of(Message.Role.ASSISTANT, calls(reply)));
        }
        if (!turn.has("role") && !turn.has("choices") && !turn.has("message")) {
            throw Wire.notATurn(name(), "the reply as a JSON string, an assistant message or a chat completion");
        }
        return CHAT.readTurn(turn).stream().map(PromptDialect::parsed).toList();
    }

    @Override
    public void readMessage(JsonNode json, int position, List<Message> messages) {
        List<Message> read = new ArrayList<>(1);
        CHAT.readMessage(json, position, read);
        read.forEach(message -> Wire.addSplit(parsed(message), messages));
    }

    private static List<Part> calls(String reply) {
        return CallParser.parse(TextCalls.MARKED.inTags(reply));
    }

    /** Calls are looked for only in what the assistant said, and results only in what the user did. */
    private static Message parsed(Message message) {
        List<Part> parts = new ArrayList<>();
        for (Part part : message.parts()) {
            if (part instanceof Part.Text text && message.role() == Message.Role.ASSISTANT) {
                parts.addAll(calls(text.text()));
            } else if (part instanceof Part.Text text && message.role() == Message.Role.USER) {
                parts.addAll(PromptText.readResults(text.text()));
            } else {
                parts.add(part);
            }
        }
        return message.withParts(parts);
    }

    @Override
    public ObjectNode writeMessages(List<Message> messages, Notes notes) {
        return CHAT.writeMessages(PromptText.flatten(messages, notes), notes);
    }

    @Override
    public ObjectNode errorBody(int status, String message) {
        return CHAT.errorBody(status, message);
    }
}
