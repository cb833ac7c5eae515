package dev.toolbridge.internal.netty.net.server;

import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.memory.InsufficientMemoryException;
import dev.toolbridge.internal.core.memory.MemoryBudget;
import dev.toolbridge.internal.core.memory.Reservation;
import dev.toolbridge.internal.netty.net.ByteCollector;
import org.jspecify.annotations.Nullable;

/** The reservations of one HTTP request: one for its body as bytes, and one for all that is made of it. */
final class RequestMemory {
    private final MemoryBudget budget;
    private @Nullable Reservation upload;
    private @Nullable Reservation request;
    private boolean senderKnown;
    private boolean closed;

    RequestMemory(MemoryBudget budget) {
        this.budget = budget;
    }

    /** {@code sender} is null while a token is still being checked. Throws {@link HttpError}. */
    void reserveUpload(@Nullable Principal sender, long size) {
        if (upload == null || (sender != null && !senderKnown)) {
            releaseUpload();
            upload = open(sender);
            senderKnown = sender != null;
        }
        try {
            upload.resize(ByteCollector.peakBytes(size));
        } catch (InsufficientMemoryException e) {
            throw RequestBody.refusal(e);
        }
    }

    void releaseUpload() {
        if (upload != null) {
            upload.close();
        }
    }

    Reservation of(@Nullable Principal sender) {
        if (request == null) {
            request = open(sender);
            if (closed) {
                request.close();
            }
        }
        return request;
    }

    private Reservation open(@Nullable Principal sender) {
        return sender == null
                ? budget.openForUnauthenticated()
                : budget.open(sender.id(), sender.peers().getAsInt() > 1);
    }

    void close() {
        if (!closed && request != null) {
            request.close();
        }
        closed = true;
        releaseUpload();
    }
}
