package dev.toolbridge.internal.core.toolloop;

import dev.toolbridge.internal.core.chat.request.ToolChoice;
import dev.toolbridge.internal.core.conversation.Message;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What changes from one request to a model to the next.
 *
 * @param history the client's messages, which keep their identity where they are unchanged, and what the loop has added
 * @param choice null to leave it to the provider
 * @param choiceAsSent whether the client's own spelling of its choice still holds
 */
public record Round(List<Message> history, @Nullable ToolChoice choice, boolean choiceAsSent, Phase stage) {
    public enum Phase {
        /** The client's choice of tool holds. */
        FIRST,
        LATER,
        /** No tool may be called. */
        FINAL
    }

    public boolean allowsCalls() {
        return !ToolChoice.NONE.equals(choice);
    }
}
