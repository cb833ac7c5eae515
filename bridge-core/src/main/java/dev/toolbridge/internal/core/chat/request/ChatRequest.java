package dev.toolbridge.internal.core.chat.request;

import dev.toolbridge.internal.core.conversation.Message;
import java.util.List;

/**
 * A client's request for a model's answer, checked.
 *
 * @param messages paired, unless the history is among what only the client's own API takes
 */
public record ChatRequest(
        String model,
        List<Message> messages,
        ToolRequest tools,
        Options options,
        boolean stream,
        BridgeOptions bridge,
        OriginalRequest original) {
    /** The client's API. */
    public String format() {
        return original.format();
    }
}
