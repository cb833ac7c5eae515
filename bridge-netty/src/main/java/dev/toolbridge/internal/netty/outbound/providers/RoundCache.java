package dev.toolbridge.internal.netty.outbound.providers;

import dev.toolbridge.internal.adapters.models.RequestWriter;
import dev.toolbridge.internal.core.json.ForwardingWriter;
import dev.toolbridge.internal.core.memory.Reservation;
import org.jspecify.annotations.Nullable;

/**
 * Holds what was written for one round while its tools run, so that the next writes only what it adds. That is charged to
 * the request, and dropped if there is no room. Belongs to the loop.
 */
final class RoundCache {
    /** A larger request is mostly attachments, which are not worth holding twice. */
    private static final int MAX_BYTES = 8 * 1024 * 1024;

    private final RequestWriter writer;
    private ForwardingWriter.@Nullable Written body;
    private long treeBytes;
    private long reserved;

    RoundCache(RequestWriter writer) {
        this.writer = writer;
    }

    ForwardingWriter.@Nullable Written body() {
        return body;
    }

    /** {@code parsedBytes} is what writing the round took for trees, which the writer still holds. */
    void keep(ForwardingWriter.Written written, long parsedBytes, Reservation memory) {
        memory.release(reserved);
        body = written;
        treeBytes += parsedBytes;
        reserved = written.weight() + treeBytes;
        if (reserved > MAX_BYTES || !memory.tryReserve(reserved)) {
            reserved = 0;
            clear(memory);
        }
    }

    void clear(Reservation memory) {
        memory.release(reserved);
        body = null;
        treeBytes = 0;
        reserved = 0;
        writer.forgetEarlierRounds();
    }
}
