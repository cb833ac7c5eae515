package dev.toolbridge.internal.core.chat;

import dev.toolbridge.internal.core.json.Json;
import java.util.List;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * How a conversation ended. What was said has been sent as {@link Event}s.
 *
 * @param usage the sum over all rounds
 * @param replies the provider's response in each round, never none
 */
public record Answer(Ending ending, Usage usage, List<WireForm> replies, LoopReport report) {
    public enum Ending {
        STOP,
        /** The client has calls to run. */
        TOOL_CALLS,
        LENGTH,
        CONTENT_FILTER;

        public static Ending of(ModelTurn.Finish finish) {
            return switch (finish) {
                case STOP, MALFORMED -> STOP;
                case LENGTH -> LENGTH;
                case CONTENT_FILTER -> CONTENT_FILTER;
            };
        }
    }

    /** The last response if it is in {@code format}, else an empty object. A shallow copy. */
    public ObjectNode lastReply(String format) {
        JsonNode reply = WireForm.in(format, replies.get(replies.size() - 1));
        return reply == null ? Json.object() : Json.without(reply);
    }
}
