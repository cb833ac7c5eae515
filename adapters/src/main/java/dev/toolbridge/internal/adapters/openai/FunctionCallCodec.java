package dev.toolbridge.internal.adapters.openai;

import dev.toolbridge.internal.adapters.dialect.Results;
import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.conversation.StructuredContent;
import dev.toolbridge.internal.core.model.Content;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.text.Excerpt;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** One call to a function that speaks OpenAI's tool calls and tool messages. */
public final class FunctionCallCodec {
    private FunctionCallCodec() {}

    public static ObjectNode call(String id, String name, ObjectNode arguments) {
        return ChatWriter.call(Part.Call.of(id, name, arguments, Extras.NONE));
    }

    /**
     * Reads the tool message for {@code expectedId}: alone, in a list or under {@code messages}.
     *
     * @throws CallException of kind {@code LOST} if there is none
     */
    public static ToolResult result(JsonNode reply, String expectedId) {
        String otherId = null;
        JsonNode messages = reply.path("messages").isArray() ? reply.get("messages") : reply;
        for (JsonNode message : Wire.oneOrMany(messages)) {
            String id = Wire.id(message, "tool_call_id");
            if (expectedId.equals(id)) {
                return withData(Results.readUnflagged(message.path("content"), ChatReader::part));
            }
            otherId = otherId == null ? id : otherId;
        }
        throw new CallException(
                CallException.Kind.LOST,
                otherId == null
                        ? "The function's reply is not a tool message with the tool_call_id \"" + expectedId + "\""
                        : "The function replied under the tool_call_id \"" + Excerpt.of(otherId) + "\", not \""
                                + expectedId + "\"");
    }

    private static ToolResult withData(ToolResult result) {
        if (result.content().size() != 1 || !(result.content().get(0) instanceof Content.Text text)) {
            return result;
        }
        return StructuredContent.parse(text.text())
                .map(data -> new ToolResult(result.content(), data, result.error(), result.extras()))
                .orElse(result);
    }
}
