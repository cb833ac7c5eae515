package dev.toolbridge.internal.adapters.mcp.server;

import dev.toolbridge.internal.adapters.mcp.Revision;
import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.access.Shares;
import dev.toolbridge.internal.core.call.CallException;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Predicate;

/** The open {@code subscriptions/listen} streams: at most so many, of which each principal has a share. */
final class ListenStreams {
    private final Map<ListenStream, Principal> open = new HashMap<>();
    private final Shares shares;

    ListenStreams(int max) {
        this.shares = new Shares(max);
    }

    /** Throws {@link RpcError} if there is no room. */
    void add(ListenStream stream, Principal owner) {
        if (!shares.hasRoomFor(owner)) {
            throw HostErrors.render(
                    CallException.overloaded(
                            shares.refusal("subscription streams", "sessions.max"), Duration.ofSeconds(1)),
                    Revision.LATEST);
        }
        shares.acquire(owner.id());
        open.put(stream, owner);
    }

    boolean contains(ListenStream stream) {
        return open.containsKey(stream);
    }

    /** Returns false if the stream had already ended. */
    boolean remove(ListenStream stream) {
        Principal owner = open.remove(stream);
        if (owner != null) {
            shares.release(owner.id());
        }
        return owner != null;
    }

    void finishIf(Predicate<Principal> unwanted) {
        open.entrySet().stream()
                .filter(stream -> unwanted.test(stream.getValue()))
                .map(Map.Entry::getKey)
                .toList()
                .forEach(ListenStream::finish);
    }
}
