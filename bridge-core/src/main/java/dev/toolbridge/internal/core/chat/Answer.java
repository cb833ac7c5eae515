package dev.toolbridge.internal.core.chat;

import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.model.ToolResult;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How a conversation ended.
 *
 * @param turn the model's last reply
 * @param text that reply's text; if it has none, the latest that there was
 * @param clientCalls the calls that the client is to run
 * @param added the messages of this conversation, with a placeholder for the result of each of {@code clientCalls}
 * @param stop why the bridge ended the loop; null if the model did
 */
public record Answer(
        ModelTurn turn,
        String text,
        List<Part.Call> clientCalls,
        List<Transcript.Entry> added,
        @Nullable Stop stop) {

    /** Stands for a result that the client has yet to give. Compared by identity. */
    private static final ToolResult AWAITED = ToolResult.failure("The application gave no result for this call.");

    public enum Stop {
        MAX_ROUNDS,
        MAX_REPEATS,
        MAX_COST
    }

    static Part.Result placeholder(Part.Call call) {
        return new Part.Result(call, AWAITED, Extras.NONE);
    }

    @SuppressWarnings("ReferenceEquality")
    public static boolean isPlaceholder(Part part) {
        return part instanceof Part.Result result && result.result() == AWAITED;
    }
}
