package dev.toolbridge.internal.adapters.openai;

import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.adapters.dialect.IdRule;
import dev.toolbridge.internal.adapters.dialect.Notes;
import dev.toolbridge.internal.adapters.profiles.Profiles;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.turn.OfferedTool;
import java.util.List;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Chat Completions. */
public final class ChatDialect extends Dialect {
    public static final String FORMAT = "openai";

    private static final IdRule IDS = IdRule.required(40);

    public static final Dialect PLAIN = new ChatDialect("openai", false, false);
    public static final Dialect STRICT = new ChatDialect("openai-strict", true, false);
    /** {@code functions} and {@code function_call}: one call a turn, with no id. */
    public static final Dialect LEGACY = new ChatDialect("openai-legacy", false, true);

    private final boolean strict;
    private final boolean legacy;

    private ChatDialect(String name, boolean strict, boolean legacy) {
        super(name, FORMAT, strict ? Profiles.OPENAI_STRICT : Profiles.OPENAI, legacy ? IdRule.NONE : IDS);
        this.strict = strict;
        this.legacy = legacy;
    }

    @Override
    public boolean isStrict() {
        return strict;
    }

    @Override
    public boolean carriesSignatures() {
        return !legacy;
    }

    @Override
    public ObjectNode writeTools(List<OfferedTool> tools) {
        ObjectNode body = Json.object();
        ArrayNode list = body.putArray("tools");
        for (OfferedTool tool : tools) {
            ObjectNode entry = list.addObject();
            ObjectNode function = legacy ? entry : entry.put("type", "function").putObject("function");
            tool.declare(function, "parameters");
            if (strict) {
                function.put("strict", true);
            }
            tool.extras().onto(FORMAT, function);
            // Gateways that cache prompts look for their marker beside the function.
            JsonNode cacheControl = function.remove("cache_control");
            if (cacheControl != null) {
                entry.set("cache_control", cacheControl);
            }
        }
        return body;
    }

    @Override
    public List<Message> readTurn(JsonNode turn) {
        return List.of(ChatReader.turn(turn, legacy));
    }

    @Override
    public void readMessage(JsonNode json, int position, List<Message> messages) {
        messages.add(ChatReader.message(json, position));
    }

    @Override
    public ObjectNode writeMessages(List<Message> messages, Notes notes) {
        return Json.object().set("messages", new ChatWriter(legacy, notes).write(messages));
    }

    @Override
    public ObjectNode errorBody(int status, String message) {
        return OpenAiErrors.body(status, message);
    }
}
