package dev.toolbridge.internal.adapters.dialect;

import dev.toolbridge.internal.core.call.BadRequestException;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.lowering.Profile;
import dev.toolbridge.internal.core.turn.OfferedTool;
import dev.toolbridge.internal.core.turn.ToolFormat;
import java.util.List;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** One way to write tools, calls and results. Stateless; what it cannot read is a {@link BadRequestException}. */
public abstract class Dialect implements ToolFormat {
    private final String name;
    private final String format;
    private final @Nullable Profile profile;
    private final IdRule ids;

    protected Dialect(String name, String format, @Nullable Profile profile, IdRule ids) {
        this.name = name;
        this.format = format;
        this.profile = profile;
        this.ids = ids;
    }

    public final String name() {
        return name;
    }

    /** The key of its {@link Extras}. Dialects that differ only in their schemas or calls share one. */
    public final String format() {
        return format;
    }

    @Override
    public final @Nullable Profile profile() {
        return profile;
    }

    public final IdRule ids() {
        return ids;
    }

    /** Whether it has the provider hold a model to each tool's schema. */
    public boolean isStrict() {
        return false;
    }

    /** Whether a call has a place for its {@link Part.Call#signature}. */
    public boolean carriesSignatures() {
        return false;
    }

    /** {@code {"tools":[…]}}, ready for a request. */
    public abstract ObjectNode writeTools(List<OfferedTool> tools);

    /**
     * What a model said, from its message, its whole response, a list of calls or one call. A call that is malformed is
     * kept, with its defect.
     */
    public abstract List<Message> readTurn(JsonNode turn);

    /** Adds what one entry of a history says to {@code messages}. Results are not yet paired with their calls. */
    public abstract void readMessage(JsonNode json, int position, List<Message> messages);

    /**
     * {@code {"messages":[…]}}, beside the system prompt under the provider's own key where that is no message.
     *
     * @param messages in the order of {@link History#pair}, with ids and names that this dialect accepts
     */
    public abstract ObjectNode writeMessages(List<Message> messages, Notes notes);

    /** The body of a 4xx or 5xx answer. */
    public abstract ObjectNode errorBody(int status, String message);
}
