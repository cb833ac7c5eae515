package dev.toolbridge.internal.core.toolloop;

import dev.toolbridge.internal.core.chat.request.ToolChoice;
import dev.toolbridge.internal.core.conversation.Message;
import java.util.List;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/**
 * What changes from one request to a model to the next.
 *
 * @param history the client's messages, which keep their identity where they are unchanged, and what the loop has added
 * @param choice null to leave it to the provider
 * @param choiceAsSent whether the client's own spelling of its choice still holds
 * @param continuation the fields with which a request continues the reply to the one before it; null for a new reply
 */
public record Round(
        List<Message> history,
        @Nullable ToolChoice choice,
        boolean choiceAsSent,
        Phase phase,
        @Nullable ObjectNode continuation) {
    public enum Phase {
        /** The client's choice of tool holds. */
        FIRST,
        LATER,
        /** No tool may be called. */
        FINAL
    }

    Round continuedWith(ObjectNode fields) {
        return new Round(history, choice, choiceAsSent, phase, fields);
    }

    public boolean allowsCalls() {
        return !ToolChoice.NONE.equals(choice);
    }
}
