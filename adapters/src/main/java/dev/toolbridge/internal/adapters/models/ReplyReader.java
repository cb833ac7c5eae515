package dev.toolbridge.internal.adapters.models;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.prompt.TagFilter;
import dev.toolbridge.internal.adapters.prompt.TextCallFilter;
import dev.toolbridge.internal.adapters.prompt.TextCalls;
import dev.toolbridge.internal.adapters.provider.BlockEvents;
import dev.toolbridge.internal.adapters.provider.ErrorCause;
import dev.toolbridge.internal.adapters.provider.ProviderApi;
import dev.toolbridge.internal.adapters.provider.StreamReader;
import dev.toolbridge.internal.core.call.BadRequestException;
import dev.toolbridge.internal.core.chat.EventSink;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.chat.ModelTurn;
import dev.toolbridge.internal.core.chat.WireForm;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.CallIds;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** Reads one reply of a model, streamed or whole. Throws a {@link ModelException} for one that cannot be used. */
public final class ReplyReader {
    private final ProviderApi api;
    private final @Nullable TagFilter tags;
    private final BlockEvents events;
    private final @Nullable TextCallFilter inText;
    private final Expected expected;
    private final StreamReader stream;

    /**
     * What the request leads one to expect of its reply.
     *
     * @param tagged whether the model was told to write its calls in tags
     * @param inText finds calls in the text; null if none is looked for
     * @param prefix gives the digest to keep the reply's thinking with; null for none
     */
    record Expected(
            boolean tagged,
            @Nullable TextCalls inText,
            boolean callsAllowed,
            boolean hasTools,
            @Nullable Supplier<String> prefix) {}

    ReplyReader(ProviderApi api, EventSink sink, Expected expected) {
        this.api = api;
        this.expected = expected;
        TextCalls calls = expected.inText();
        this.tags = expected.tagged() ? new TagFilter(sink, calls == null ? call -> false : calls::isQuotation) : null;
        EventSink untagged = tags == null ? sink : tags;
        this.inText = calls == null ? null : new TextCallFilter(untagged, calls, expected.tagged());
        this.events = new BlockEvents(api.format(), inText == null ? untagged : inText);
        this.stream = api.streamReader(events);
    }

    /** Takes the data of one event, and returns whether that was the stream's last. */
    public boolean event(JsonNode data) {
        try {
            return readable(() -> stream.event(data));
        } catch (ModelException failed) {
            throw failed.withUsage(api.usage(data.path("response")));
        }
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
        try {
            return readable(() -> {
                ModelTurn turn = api.read(response);
                api.blocks(response).forEach(events::whole);
                return finished(turn);
            });
        } catch (ModelException failed) {
            throw failed.withUsage(api.usage(response));
        }
    }

    /**
     * Some providers check a model's call themselves, and answer a bad one with an error. That is the model's mistake, so
     * it becomes a reply with a call that fails, from which the model can correct itself. Any other error is thrown.
     */
    public ModelTurn failed(ModelException error) {
        JsonNode body = error.wire() == null ? Json.object() : error.wire().json();
        if (!expected.hasTools()
                || !expected.callsAllowed()
                || ErrorCause.of(error.status(), ErrorCause.words("", body)) != ErrorCause.BAD_CALL) {
            throw error;
        }
        Part.Call call = TextCalls.attempted(Wire.text(body.path("error"), "failed_generation"));
        if (call == null) {
            throw new ModelException(
                            error.status(), error.getMessage(), ModelException.Remedy.RETRY, null, error.detail())
                    .withWire(error.getMessage(), error.wire());
        }
        events.endRunning(List.of());
        Part.Call refused = call.withId(CallIds.mint())
                .withDefect(
                        "The call was refused before it ran: " + error.getMessage() + " Correct it and send it again.");
        return new ModelTurn(
                List.of(Message.of(Message.Role.ASSISTANT, List.of(refused))),
                ModelTurn.Finish.STOP,
                null,
                new WireForm(api.format(), Json.object()));
    }

    private static <T> T readable(Supplier<T> read) {
        try {
            return read.get();
        } catch (BadRequestException e) {
            throw ModelException.badReply("The provider's response cannot be read. " + e.getMessage());
        }
    }

    private ModelTurn finished(ModelTurn read) {
        ModelTurn turn = tags != null ? tags.finish(read) : withPrefix(inText == null ? read : inText.finish(read));
        int count = turn.calls().size();
        if (count > ModelTurn.MAX_CALLS) {
            throw ModelException.badReply("The model's reply has more than " + ModelTurn.MAX_CALLS + " calls");
        }
        return count == 0 ? turn : withRunnableCalls(turn);
    }

    private ModelTurn withPrefix(ModelTurn turn) {
        Supplier<String> prefix = expected.prefix();
        if (prefix == null) {
            return turn;
        }
        UnaryOperator<Part> kept =
                part -> part instanceof Part.Opaque block && block.kind().endsWith("thinking")
                        ? new Part.Opaque(block.kind(), block.extras(), prefix.get())
                        : part;
        return turn.with(
                turn.messages().stream()
                        .map(message -> message.withParts(
                                message.parts().stream().map(kept).toList()))
                        .toList(),
                turn.finish());
    }

    private ModelTurn withRunnableCalls(ModelTurn turn) {
        boolean runnable = expected.callsAllowed() && turn.finish() != ModelTurn.Finish.CONTENT_FILTER;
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
