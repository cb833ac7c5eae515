package dev.toolbridge.internal.netty.net;

import io.netty.handler.flush.FlushConsolidationHandler;

/**
 * Puts off a channel's flush until the loop has handled its batch of events. What one turn writes to a channel then
 * leaves in one system call. And a peer with many connections is woken once for all of them, where waking it costs more
 * than the write does.
 */
public final class DeferredFlushes extends FlushConsolidationHandler {
    public DeferredFlushes() {
        super(DEFAULT_EXPLICIT_FLUSH_AFTER_FLUSHES, /* consolidateWhenNoReadInProgress= */ true);
    }
}
