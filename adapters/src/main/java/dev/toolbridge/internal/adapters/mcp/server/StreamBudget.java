package dev.toolbridge.internal.adapters.mcp.server;

import dev.toolbridge.internal.core.access.FairLru;
import dev.toolbridge.internal.core.access.Principal;
import java.util.Collections;
import java.util.Comparator;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The memory that all {@link MessageStream}s share. Past a bound, it is taken back from the principal that holds most. */
public final class StreamBudget {
    private static final Logger log = LoggerFactory.getLogger(StreamBudget.class);

    private final long maxWaitingBytes;
    private final long maxReplayBytes;
    private final FairLru<MessageStream> behind = new FairLru<>();
    private final FairLru<MessageStream.NumberedMessage> replayable = new FairLru<>();

    /**
     * @param maxWaitingBytes for messages not yet written; past it, the host that is furthest behind is dropped
     * @param maxReplayBytes for written messages that a host may ask for again; past it, the oldest are forgotten
     */
    public StreamBudget(long maxWaitingBytes, long maxReplayBytes) {
        this.maxWaitingBytes = maxWaitingBytes;
        this.maxReplayBytes = maxReplayBytes;
    }

    /** A stream that lives and dies with one connection. */
    public MessageStream plainStream(Principal owner) {
        return new MessageStream(this, owner.id(), false);
    }

    /** A stream that can be rewound when its host reconnects. */
    public MessageStream resumableStream(Principal owner) {
        return new MessageStream(this, owner.id(), true);
    }

    void waitingChanged(MessageStream stream) {
        if (stream.waitingBytes() > 0) {
            behind.put(stream.owner, stream, stream.waitingBytes());
        } else {
            behind.remove(stream);
        }
    }

    void enforce() {
        while (behind.totalWeight() > maxWaitingBytes) {
            MessageStream slowest =
                    Collections.max(behind.evictionCandidates(), Comparator.comparingLong(MessageStream::waitingBytes));
            log.warn("Dropping a host that has left {} bytes unread", slowest.waitingBytes());
            slowest.overflow();
        }
    }

    void remember(MessageStream.NumberedMessage event) {
        replayable.put(event.stream.owner, event, event.weight());
        while (replayable.totalWeight() > maxReplayBytes) {
            MessageStream.NumberedMessage oldest =
                    replayable.evictionCandidates().iterator().next();
            forget(oldest);
            oldest.stream.evicted(oldest);
        }
    }

    void forget(MessageStream.NumberedMessage event) {
        replayable.remove(event);
    }
}
