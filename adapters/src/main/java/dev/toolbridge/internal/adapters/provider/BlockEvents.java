package dev.toolbridge.internal.adapters.provider;

import dev.toolbridge.internal.core.chat.Block;
import dev.toolbridge.internal.core.chat.Citation;
import dev.toolbridge.internal.core.chat.Event;
import dev.toolbridge.internal.core.chat.EventSink;
import dev.toolbridge.internal.core.chat.WireForm;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.MissingNode;

/** Numbers the blocks of one reply and sends their events. Each {@code event} is the provider's own, if there was one. */
public final class BlockEvents {
    /** In place of a provider's event that has already been passed on with another piece of it. */
    public static final JsonNode PASSED_ON = MissingNode.getInstance();

    private final String format;
    private final EventSink sink;
    private final StringBuilder running = new StringBuilder();
    private Block.@Nullable Kind runningKind;
    private final List<JsonNode> runningLogprobs = new ArrayList<>();
    private int runningIndex;
    private int count;

    public BlockEvents(String format, EventSink sink) {
        this.format = format;
        this.sink = sink;
    }

    public void opening(JsonNode event) {
        sink.accept(new Event.ReplyStarted(new WireForm(format, event)));
    }

    public void other(JsonNode event) {
        sink.accept(new Event.ProviderEvent(new WireForm(format, event)));
    }

    /** Returns the block's index. */
    public int start(Block block, @Nullable JsonNode event) {
        endRunning(List.of());
        sink.accept(new Event.BlockStarted(count, block, true, wire(event)));
        return count++;
    }

    public void grow(int index, String piece, @Nullable JsonNode event) {
        sink.accept(new Event.BlockDelta(index, piece, wire(event)));
    }

    public void end(int index, Block block, @Nullable JsonNode event) {
        sink.accept(new Event.BlockEnded(index, block, wire(event)));
    }

    public void whole(Block block) {
        endRunning(List.of());
        sink.accept(new Event.BlockStarted(count, block, false, null));
        end(count++, block, null);
    }

    /** For an API whose stream marks no blocks: a run of pieces of one kind is one. */
    public void say(Block.Kind kind, String piece, @Nullable JsonNode event) {
        if (kind != runningKind) {
            runningIndex = start(Block.of(kind, ""), null);
            runningKind = kind;
        }
        running.append(piece);
        grow(runningIndex, piece, event);
    }

    /** Adds to the {@link Block#logprobs} of the text that {@link #say} began. */
    public void addLogprobs(Collection<JsonNode> tokens) {
        if (runningKind == Block.Kind.TEXT) {
            runningLogprobs.addAll(tokens);
        }
    }

    /** Ends the block that {@link #say} began, if it is open. */
    public void endRunning(List<Citation> citations) {
        if (runningKind != null) {
            end(
                    runningIndex,
                    Block.of(runningKind, running.toString())
                            .withCitations(citations)
                            .withLogprobs(List.copyOf(runningLogprobs)),
                    null);
            runningLogprobs.clear();
            runningKind = null;
            running.setLength(0);
        }
    }

    private @Nullable WireForm wire(@Nullable JsonNode event) {
        return event == null ? null : new WireForm(format, event);
    }
}
