package dev.toolbridge.internal.adapters.anthropic;

import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.adapters.dialect.IdRule;
import dev.toolbridge.internal.adapters.dialect.Notes;
import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.profiles.Profiles;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.turn.OfferedTool;
import java.util.ArrayList;
import java.util.List;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** The Messages API. */
public final class AnthropicDialect extends Dialect {
    public static final String FORMAT = "anthropic";
    public static final Dialect INSTANCE = new AnthropicDialect(false);
    public static final Dialect STRICT = new AnthropicDialect(true);

    private final boolean strict;

    private AnthropicDialect(boolean strict) {
        super(
                strict ? "anthropic-strict" : FORMAT,
                FORMAT,
                strict ? Profiles.ANTHROPIC_STRICT : Profiles.ANTHROPIC,
                IdRule.required(64).plain());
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
        StrictAllowance allowance = new StrictAllowance();
        for (OfferedTool tool : tools) {
            ObjectNode json = tool.declare(list.addObject(), "input_schema");
            if (strict && allowance.take(json.path("input_schema"))) {
                json.put("strict", true);
            }
            tool.extras().onto(FORMAT, json);
        }
        return body;
    }

    @Override
    public List<Message> readTurn(JsonNode turn) {
        boolean isMessage = turn.hasNonNull("role")
                ? Wire.text(turn, "role").equals("assistant")
                : turn.path("content").isArray();
        boolean isBlocks = turn.isArray()
                ? turn.valueStream().allMatch(block -> block.has("type") && !block.has("role"))
                        || turn.valueStream().anyMatch(AnthropicReader::isCall)
                : AnthropicReader.isCall(turn);
        if (!isMessage && !isBlocks) {
            throw Wire.notATurn(FORMAT, "an assistant message, a list of content blocks or one tool_use block");
        }
        List<Part> parts = new ArrayList<>();
        for (JsonNode block : Wire.oneOrMany(isMessage ? turn.path("content") : turn)) {
            parts.add(block.isString() ? Part.text(block.stringValue()) : AnthropicReader.part(block));
        }
        Message message = Message.of(Message.Role.ASSISTANT, parts);
        String stop = Wire.text(turn, "stop_reason");
        return List.of(
                stop.equals("max_tokens") || stop.equals("model_context_window_exceeded")
                        ? Wire.cutOff(message)
                        : message);
    }

    @Override
    public void readMessage(JsonNode json, int position, List<Message> messages) {
        // A whole response is often appended as it came, but a request takes only its role and content.
        Extras extras = json.has("stop_reason") ? Extras.NONE : Extras.of(FORMAT, json, "role", "content");
        Message.Role role = Wire.role(json, position);
        Wire.addSplit(
                new Message(role, Wire.parts(json.path("content"), position, AnthropicReader::part), extras, position),
                messages);
    }

    @Override
    public ObjectNode writeMessages(List<Message> messages, Notes notes) {
        return new AnthropicWriter(notes).write(messages);
    }

    @Override
    public ObjectNode errorBody(int status, String message) {
        String type = switch (status) {
            case 401 -> "authentication_error";
            case 403 -> "permission_error";
            case 404 -> "not_found_error";
            case 413 -> "request_too_large";
            case 429 -> "rate_limit_error";
            case 503, 529 -> "overloaded_error";
            case 504 -> "timeout_error";
            default -> status >= 500 ? "api_error" : "invalid_request_error";
        };
        ObjectNode body = Json.object().put("type", "error");
        body.putObject("error").put("type", type).put("message", message);
        return body.putNull("request_id");
    }
}
