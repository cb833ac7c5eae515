package dev.toolbridge.internal.core.toolloop;

import dev.toolbridge.internal.core.chat.Event;
import dev.toolbridge.internal.core.chat.EventSink;

/** Takes the events of a request that continues a reply, and numbers its blocks after those before it. */
record ContinuedReply(EventSink reply, int part) implements EventSink {
    /** How many requests one reply may take. */
    static final int MAX_PARTS = 32;

    private static final int BLOCKS_PER_PART = 1 << 21;

    @Override
    public void accept(Event event) {
        int offset = part * BLOCKS_PER_PART;
        if (event instanceof Event.BlockDelta delta) {
            reply.accept(new Event.BlockDelta(offset + delta.index(), delta.piece(), delta.wire()));
        } else if (event instanceof Event.BlockStarted start) {
            reply.accept(new Event.BlockStarted(offset + start.index(), start.block(), start.streamed(), start.wire()));
        } else if (event instanceof Event.BlockEnded end) {
            reply.accept(new Event.BlockEnded(offset + end.index(), end.block(), end.wire()));
        } else if (!(event instanceof Event.ReplyStarted)) {
            reply.accept(event);
        }
    }

    @Override
    public boolean isBehind() {
        return reply.isBehind();
    }

    @Override
    public void onCaughtUp(Runnable action) {
        reply.onCaughtUp(action);
    }
}
