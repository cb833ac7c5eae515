package dev.toolbridge.internal.adapters.models;

import dev.toolbridge.internal.adapters.prompt.TagFilter;
import dev.toolbridge.internal.adapters.provider.BlockEvents;
import dev.toolbridge.internal.adapters.provider.ProviderApi;
import dev.toolbridge.internal.adapters.provider.StreamReader;
import dev.toolbridge.internal.core.call.BadRequestException;
import dev.toolbridge.internal.core.chat.EventSink;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.chat.ModelTurn;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.model.CallIds;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** Reads one reply of a model, streamed or whole. Throws a {@link ModelException} for one that cannot be used. */
public final class ReplyReader {
    private final ProviderApi api;
    private final @Nullable TagFilter tags;
    private final BlockEvents events;
    private final boolean callsAllowed;
    private final StreamReader stream;

    /** A {@code tagged} reply has its calls in its text. */
    ReplyReader(ProviderApi api, EventSink sink, boolean tagged, boolean callsAllowed) {
        this.api = api;
        this.tags = tagged ? new TagFilter(sink) : null;
        this.events = new BlockEvents(api.format(), tags == null ? sink : tags);
        this.callsAllowed = callsAllowed;
        this.stream = api.streamReader(events);
    }

    /** Takes the data of one event, and returns whether that was the stream's last. */
    public boolean event(JsonNode data) {
        return readable(() -> stream.event(data));
    }

    /** Whether the provider has said that the streamed reply is whole. */
    public boolean isComplete() {
        return stream.isComplete();
    }

    public ModelTurn streamed() {
        return readable(() -> finished(api.read(stream.finish())));
    }

    /** Some servers answer a request for a stream all at once, too. */
    public ModelTurn whole(JsonNode response) {
        return readable(() -> {
            ModelTurn turn = api.read(response);
            api.blocks(response).forEach(events::whole);
            return finished(turn);
        });
    }

    private static <T> T readable(Supplier<T> read) {
        try {
            return read.get();
        } catch (BadRequestException e) {
            throw ModelException.badReply("The provider's response cannot be read. " + e.getMessage());
        }
    }

    private ModelTurn finished(ModelTurn read) {
        ModelTurn turn = tags == null ? read : tags.finish(read);
        int count = turn.calls().size();
        if (count > ModelTurn.MAX_CALLS) {
            throw ModelException.badReply("The model's reply has more than " + ModelTurn.MAX_CALLS + " calls");
        }
        return count == 0 ? turn : withRunnableCalls(turn);
    }

    private ModelTurn withRunnableCalls(ModelTurn turn) {
        boolean runnable = callsAllowed && turn.finish() != ModelTurn.Finish.CONTENT_FILTER;
        boolean needsIds = tags != null || api.dialect(false).ids().required();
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
                && Message.text(messages).isBlank();
        return turn.with(messages, unfinished ? ModelTurn.Finish.LENGTH : turn.finish());
    }
}
