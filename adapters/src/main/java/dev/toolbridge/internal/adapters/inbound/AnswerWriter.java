package dev.toolbridge.internal.adapters.inbound;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.core.chat.Answer;
import dev.toolbridge.internal.core.chat.Block;
import dev.toolbridge.internal.core.chat.Event;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.chat.WireForm;
import dev.toolbridge.internal.core.chat.request.ChatRequest;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.core.text.Secrets;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.IntNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Writes the one answer to a request, whole or as a stream, however many rounds lie behind it. A {@code wire} is the
 * provider's own event if the provider speaks this API, and null if the event has to be written anew. Belongs to the loop.
 */
public abstract class AnswerWriter {
    protected final ChatRequest request;
    protected final AnswerChannel channel;

    private final Set<String> losses = new LinkedHashSet<>();
    private final List<JsonNode> opening = new ArrayList<>();
    private String model;
    private boolean renamed;
    private boolean opened;
    private boolean newRound;
    private boolean midSentence;

    protected AnswerWriter(ChatRequest request, AnswerChannel channel) {
        this.request = request;
        this.channel = channel;
        this.model = request.model();
    }

    public final void accept(Event event) {
        if (event instanceof Event.BlockDelta delta) {
            grow(delta.index(), delta.piece(), own(delta.wire()));
        } else if (event instanceof Event.BlockStarted start) {
            open();
            if (start.streamed()) {
                start(start.index(), start.block(), own(start.wire()));
            } else {
                startWhole(start.index(), start.block());
            }
        } else if (event instanceof Event.BlockEnded end) {
            end(end.index(), end.block(), own(end.wire()));
        } else if (event instanceof Event.RoundStarted round) {
            model = round.model().name();
            renamed = !model.equals(round.model().id());
            newRound = true;
        } else if (event instanceof Event.ReplyStarted reply) {
            if (!opened && own(reply.wire()) != null) {
                opening.add(reply.wire().json());
            }
        } else if (event instanceof Event.ProviderEvent other) {
            open();
            forward(other.wire().json());
        } else if (!(event instanceof Event.RoundEnded)) {
            open();
            hosted(event);
        }
    }

    /** Starts the stream, if the client asked for one and it has not started. */
    public final void open() {
        if (request.stream() && !opened) {
            opened = true;
            begin(opening);
        }
    }

    /** Writes the start of a stream. {@code wires} are the events with which the provider started its own, if any. */
    protected abstract void begin(List<JsonNode> wires);

    protected abstract void start(int index, Block block, @Nullable JsonNode wire);

    /** For a block that is complete already. It grows and ends like any other. */
    protected void startWhole(int index, Block block) {
        start(index, block, null);
    }

    /** {@code wire} is a missing node if it has been passed on already. */
    protected abstract void grow(int index, String piece, @Nullable JsonNode wire);

    /** The only call about a block if the client does not stream. */
    protected abstract void end(int index, Block block, @Nullable JsonNode wire);

    /** Passes on an event of the provider's that belongs to no block. */
    protected abstract void forward(JsonNode wire);

    /** Takes the events about the bridge's tools, of which an API with hosted MCP servers shows some. */
    protected void hosted(Event event) {}

    /** Writes the end of the stream, or the whole answer. */
    public abstract CompletableFuture<?> finish(Answer answer);

    /** Ends an open stream so that no client takes it for whole. */
    public abstract void fail(ModelException failure, ObjectNode errorBody);

    /** The JSON of {@code form} if it is in the client's API. */
    protected final @Nullable JsonNode own(@Nullable WireForm form) {
        return WireForm.in(request.format(), form);
    }

    /** The model's name: the provider's word for it in {@code reply}, unless the config gives it another. */
    protected final String model(JsonNode reply, String field) {
        return renamed ? model : requireNonNullElse(Json.string(reply, field), model);
    }

    /** For an API whose answer is one text: each round's starts a paragraph of its own. */
    protected final String inParagraphs(String piece) {
        if (piece.isEmpty()) {
            return piece;
        }
        boolean runsOn = newRound && midSentence && !Character.isWhitespace(piece.charAt(0));
        newRound = false;
        midSentence = !Character.isWhitespace(piece.charAt(piece.length() - 1));
        return runsOn ? "\n\n" + piece : piece;
    }

    /** Notes that the client's API has no place for a block. */
    protected final void lose(Block block) {
        String what = block.kind() == Block.Kind.MEDIA ? block.media().mimeType() : block.text();
        if (losses.size() < 20) {
            losses.add("Left out \"" + Excerpt.of(what) + "\" from the answer, which this API has no place for");
        }
    }

    protected final ObjectNode report(Answer answer) {
        return BridgeObject.of(answer.report(), losses);
    }

    /** {@code event} with a number under {@code key}: itself if it has that one, so that its text can be passed on. */
    protected static JsonNode with(JsonNode event, String key, int number) {
        return event.get(key) instanceof IntNode known && known.intValue() == number
                ? event
                : Json.without(event).put(key, number);
    }

    /** A random id, for what a provider of the API would have named. */
    protected static String mintId(String prefix) {
        return prefix + HexFormat.of().formatHex(Secrets.randomBytes(12));
    }
}
