package dev.toolbridge.internal.adapters.chat;

import dev.toolbridge.internal.adapters.api.ToolTurn;
import dev.toolbridge.internal.adapters.dialect.BadRequestException;
import dev.toolbridge.internal.adapters.provider.ProviderApi;
import dev.toolbridge.internal.adapters.provider.StreamReader;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.chat.ModelTurn;
import dev.toolbridge.internal.core.chat.Transcript;
import dev.toolbridge.internal.core.chat.TurnListener;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.model.CallIds;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** Reads one reply of a model, streamed or whole. Throws a {@link ModelException} for one that cannot be used. */
public final class ReplyReader implements TurnListener {
    private final ProviderApi api;
    private final TurnListener listener;
    private final @Nullable TagFilter tags;
    private final boolean callsAllowed;
    private final boolean needsIds;
    private final StreamReader stream;
    private boolean heardText;

    ReplyReader(ProviderApi api, TurnListener listener, boolean tagged, boolean callsAllowed, boolean needsIds) {
        this.api = api;
        this.tags = tagged ? new TagFilter(listener) : null;
        this.listener = tags == null ? listener : tags;
        this.callsAllowed = callsAllowed;
        this.needsIds = needsIds || tagged;
        this.stream = api.streamReader(this);
    }

    @Override
    public void text(String text) {
        heardText = true;
        listener.text(text);
    }

    @Override
    public void aside(Extras fields) {
        listener.aside(fields);
    }

    /** Takes the data of one event, and returns whether that was the stream's last. */
    public boolean event(JsonNode data) {
        return stream.event(data);
    }

    /** Whether the provider has said that the streamed reply is whole. */
    public boolean isComplete() {
        return stream.isComplete();
    }

    public ModelTurn streamed() {
        return whole(stream.response());
    }

    public ModelTurn whole(JsonNode response) {
        ModelTurn turn;
        try {
            turn = api.read(response);
        } catch (BadRequestException e) {
            throw ModelException.badReply("The provider's response cannot be read. " + e.getMessage());
        }
        // Some servers answer a request for a stream all at once.
        String text = heardText ? "" : Transcript.text(turn.messages());
        if (!text.isEmpty() && !isStreamedRefusal(turn)) {
            text(text);
        }
        return tidied(tags == null ? turn : tags.finish(turn));
    }

    private boolean isStreamedRefusal(ModelTurn turn) {
        return stream.isComplete() && turn.messages().get(0).extras().spelling().has("refusal");
    }

    private ModelTurn tidied(ModelTurn turn) {
        int count = turn.calls().size();
        if (count == 0) {
            return turn;
        }
        if (count > ToolTurn.MAX_CALLS) {
            throw ModelException.badReply("The model's reply has more than " + ToolTurn.MAX_CALLS + " calls");
        }
        boolean runnable = callsAllowed && turn.finish() != ModelTurn.Finish.CONTENT_FILTER;
        Set<List<Object>> seen = new HashSet<>();
        List<Message> messages = new ArrayList<>();
        for (Message message : turn.messages()) {
            List<Part> parts = new ArrayList<>();
            for (Part part : message.parts()) {
                if (!(part instanceof Part.Call call)) {
                    parts.add(part);
                } else if (runnable
                        && (call.id().isEmpty() || seen.add(List.of(call.id(), call.name(), call.arguments())))) {
                    // The same call under the same id is one call, sent twice.
                    parts.add(call.id().isEmpty() && needsIds ? call.withId(CallIds.mint()) : call);
                }
            }
            messages.add(message.withParts(parts));
        }
        // A model that went on calling when it was not allowed to has not finished its answer.
        boolean unfinished = !runnable
                && turn.finish() == ModelTurn.Finish.STOP
                && Transcript.text(messages).isBlank();
        return new ModelTurn(
                messages, unfinished ? ModelTurn.Finish.LENGTH : turn.finish(), turn.usage(), turn.extras());
    }
}
