package dev.toolbridge.internal.core.toolloop;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.core.chat.Block;
import dev.toolbridge.internal.core.chat.Event;
import dev.toolbridge.internal.core.chat.EventSink;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Passes events on to a client that streams, each once there is something to say. Until then a failure still has its
 * HTTP status, and the round can be repeated.
 */
final class StreamOutput implements EventSink {
    private static final class OpenBlock {
        final Block.Kind kind;
        /** Its events so far, until it has said something. */
        @Nullable
        List<Event> held = new ArrayList<>();
        /** What it has said, if a repeat of the round may have to end it. */
        final StringBuilder provisional = new StringBuilder();

        boolean grown;

        OpenBlock(Block.Kind kind) {
            this.kind = kind;
        }
    }

    private final EventSink client;
    private final List<Event> opening = new ArrayList<>();
    private final Map<Integer, OpenBlock> open = new LinkedHashMap<>();
    private boolean sameApi;
    private boolean committed;
    private long pieces;

    StreamOutput(EventSink client) {
        this.client = client;
    }

    @Override
    public void accept(Event event) {
        if (event instanceof Event.BlockDelta delta) {
            grow(delta);
        } else if (event instanceof Event.BlockStarted start) {
            OpenBlock block = new OpenBlock(start.block().kind());
            open.put(start.index(), block);
            requireNonNull(block.held).add(start);
            if (block.kind == Block.Kind.OTHER) {
                release(block);
            }
        } else if (event instanceof Event.BlockEnded end) {
            end(end);
        } else if (event instanceof Event.RoundStarted round) {
            startRound(round);
        } else if (event instanceof Event.ReplyStarted) {
            opening.add(event);
        } else if (sameApi || !(event instanceof Event.ProviderEvent)) {
            committed |= event instanceof Event.ProviderEvent;
            sendOpening();
            client.accept(event);
        }
    }

    private void startRound(Event.RoundStarted round) {
        open.forEach((index, block) -> {
            if (block.held == null) {
                client.accept(new Event.BlockEnded(index, Block.of(block.kind, block.provisional.toString()), null));
            }
        });
        open.clear();
        opening.clear();
        sameApi = round.sameApi();
        committed = false;
        pieces = 0;
        client.accept(round);
    }

    private void grow(Event.BlockDelta delta) {
        OpenBlock block = open.get(delta.index());
        if (block == null || (delta.piece().isEmpty() && !sameApi)) {
            return;
        }
        if (delta.piece().isEmpty() && block.held != null) {
            block.held.add(delta);
            return;
        }
        release(block);
        if (!delta.piece().isEmpty()) {
            block.grown = true;
            pieces++;
        }
        if (!committed) {
            block.provisional.append(delta.piece());
        }
        client.accept(delta);
    }

    private void end(Event.BlockEnded end) {
        OpenBlock block = open.get(end.index());
        if (block == null) {
            return;
        }
        if (!block.grown
                && !(sameApi && end.wire() != null)
                && !end.block().content().isEmpty()) {
            grow(new Event.BlockDelta(end.index(), end.block().content(), null));
        }
        open.remove(end.index());
        if (block.held == null || sameApi || block.kind == Block.Kind.MEDIA) {
            release(block);
            client.accept(end);
        }
    }

    private void release(OpenBlock block) {
        List<Event> held = block.held;
        if (held != null) {
            block.held = null;
            // Translated thinking has no signature to break, and hearing more of it does no harm.
            committed |= sameApi || (block.kind != Block.Kind.THINKING && block.kind != Block.Kind.OTHER);
            sendOpening();
            held.forEach(client::accept);
        }
    }

    private void sendOpening() {
        opening.forEach(client::accept);
        opening.clear();
    }

    /** Whether the client has been sent something of this round that cannot be said again. */
    boolean isCommitted() {
        return committed;
    }

    long pieces() {
        return pieces;
    }
}
