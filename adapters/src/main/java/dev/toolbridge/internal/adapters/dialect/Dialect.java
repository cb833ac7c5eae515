package dev.toolbridge.internal.adapters.dialect;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.lowering.Profile;
import dev.toolbridge.internal.core.model.ToolResult;
import java.util.List;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** One way to write tools, calls and results. Stateless; what it cannot read is a {@link BadRequestException}. */
public interface Dialect {
    String name();

    /** The key of its {@link Extras}. Dialects that differ only in their schemas or calls share one. */
    String format();

    /** What it accepts in a schema; null if it accepts anything. */
    @Nullable
    Profile profile();

    IdRule ids();

    /** Whether tools go by their portable names. */
    default boolean needsPortableNames() {
        return true;
    }

    /** Whether a call has a place for its {@link Part.Call#signature}. */
    default boolean carriesSignatures() {
        return false;
    }

    /** {@code {"tools":[…]}}, ready for a request. */
    ObjectNode writeTools(List<OfferedTool> tools);

    /**
     * What a model said, from its message, its whole response, a list of calls or one call. A call that is malformed is
     * kept, with its defect.
     */
    List<Message> readTurn(JsonNode turn);

    /** Adds what one entry of a history says to {@code messages}. Results are not yet paired with their calls. */
    void readMessage(JsonNode json, int position, List<Message> messages);

    /**
     * {@code {"messages":[…]}}, beside the system prompt under the provider's own key where that is no message.
     *
     * @param messages in the order of {@link History#pair}, with ids and names that this dialect accepts
     */
    ObjectNode writeMessages(List<Message> messages, Notes notes);

    /** The result of a call that ended without one. */
    default Part.Result failure(Part.Call call, CallException why) {
        return new Part.Result(call, ToolResult.failure(why.getMessage()), Extras.NONE);
    }

    /** The body of a 4xx or 5xx answer. */
    ObjectNode errorBody(int status, String message);
}
