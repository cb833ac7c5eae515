package dev.toolbridge.internal.adapters.mcp.server;

import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The memory that all {@link MessageStream}s share. */
public final class StreamBudget {
    private static final Logger log = LoggerFactory.getLogger(StreamBudget.class);

    private final long maxWaitingBytes;
    private final long maxReplayBytes;
    private final Set<MessageStream> behind = new HashSet<>();
    private final Set<MessageStream.Event> replayable = new LinkedHashSet<>();
    private long waitingBytes;
    private long replayBytes;

    /**
     * @param maxWaitingBytes for messages not yet written; past it, the host that is furthest behind is dropped
     * @param maxReplayBytes for written messages that a host may ask for again; past it, the oldest are forgotten
     */
    public StreamBudget(long maxWaitingBytes, long maxReplayBytes) {
        this.maxWaitingBytes = maxWaitingBytes;
        this.maxReplayBytes = maxReplayBytes;
    }

    /** A stream that lives and dies with one connection. */
    public MessageStream plainStream() {
        return new MessageStream(this, false);
    }

    /** A stream that can be rewound when its host reconnects. */
    public MessageStream resumableStream() {
        return new MessageStream(this, true);
    }

    void waitingChanged(MessageStream stream, long bytes) {
        waitingBytes += bytes;
        if (stream.waitingBytes() > 0) {
            behind.add(stream);
        } else {
            behind.remove(stream);
        }
    }

    void enforce() {
        while (waitingBytes > maxWaitingBytes) {
            MessageStream slowest = Collections.max(behind, Comparator.comparingLong(MessageStream::waitingBytes));
            log.warn("Dropping a host that has left {} bytes unread", slowest.waitingBytes());
            slowest.overflow();
        }
    }

    void remember(MessageStream.Event event) {
        replayable.add(event);
        replayBytes += event.weight();
        while (replayBytes > maxReplayBytes) {
            MessageStream.Event oldest = replayable.iterator().next();
            forget(oldest);
            oldest.stream.evicted(oldest);
        }
    }

    void forget(MessageStream.Event event) {
        if (replayable.remove(event)) {
            replayBytes -= event.weight();
        }
    }
}
