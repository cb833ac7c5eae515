package dev.toolbridge.internal.core.toolloop;

import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.model.ToolResult;

/**
 * A call that is in the client's copy of the conversation.
 *
 * @param written the very part that the model's message holds
 * @param shown as the client has it
 * @param awaited whether its result comes with the client's next request
 */
record ShownCall(Part.Call written, Part.Call shown, boolean awaited) {
    /** Stands for a result that the client has yet to give, and stays if it never does. */
    static final ToolResult AWAITED = ToolResult.failure("The application gave no result for this call.");
}
