package dev.toolbridge.internal.adapters.mcp.client;

import dev.toolbridge.internal.adapters.mcp.RequestId;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.Caller;
import dev.toolbridge.internal.core.call.Loop;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/**
 * The requests of one connection that await an answer, under ids minted for this hop.
 *
 * <p>An answer, a cancellation and the connection's end each remove the entry before acting on it, and all happen on
 * the loop, so exactly one of them finds it. A request's id is also its progress token.
 */
final class PendingRequests {
    /** A cancelled request may never be answered, yet the server can go on speaking about it for a while. */
    private static final long ABANDONED_NANOS = Duration.ofSeconds(30).toNanos();

    /** A request. One of the bridge's own is not {@code onBehalf} of a caller, so no question or log line is about it. */
    record PendingRequest(long id, CallContext context, boolean onBehalf, CompletableFuture<ObjectNode> answer) {}

    private record Abandoned(Caller caller, long at) {}

    private final Map<Long, PendingRequest> entries = new LinkedHashMap<>();
    private final Map<Long, Abandoned> abandoned = new LinkedHashMap<>();
    private final Map<Long, PendingRequest> byTransferredToken = new HashMap<>();
    private final Loop loop;
    private long lastId;
    private int onBehalf;

    /** The newest request that was in flight when a call ended while others went on. */
    private long overlappedUpTo;

    private @Nullable Caller lastToEnd;

    /** The same as {@link #overlappedUpTo}, for the calls of callers other than {@link #lastToEnd}. */
    private long overlappedByOthersUpTo;

    PendingRequests(Loop loop) {
        this.loop = loop;
    }

    PendingRequest add(CallContext context, boolean forCaller) {
        PendingRequest entry = new PendingRequest(++lastId, context, forCaller, new CompletableFuture<>());
        entries.put(entry.id(), entry);
        onBehalf += forCaller ? 1 : 0;
        return entry;
    }

    @Nullable
    PendingRequest get(@Nullable RequestId id) {
        return id == null ? null : entries.get(id.minted());
    }

    @Nullable
    PendingRequest withToken(@Nullable RequestId progressToken) {
        PendingRequest entry = get(progressToken);
        return entry != null || progressToken == null ? entry : byTransferredToken.get(progressToken.minted());
    }

    void transferProgressToken(PendingRequest answered, PendingRequest successor) {
        byTransferredToken.put(answered.id(), successor);
        successor.answer().whenComplete((result, failure) -> byTransferredToken.remove(answered.id()));
    }

    @Nullable
    PendingRequest remove(long id) {
        loop.assertInLoop();
        PendingRequest entry = entries.remove(id);
        if (entry == null) {
            abandoned.remove(id);
        } else if (entry.onBehalf() && --onBehalf > 0) {
            noteOverlap(entry.context().caller());
        }
        return entry;
    }

    private void noteOverlap(Caller ended) {
        if (!ended.equals(lastToEnd)) {
            overlappedByOthersUpTo = overlappedUpTo;
            lastToEnd = ended;
        }
        overlappedUpTo = lastId;
    }

    /** Whether another caller's call has ended while this one was in flight, and so may yet be spoken of. */
    boolean outlivedAnothersCall(PendingRequest entry) {
        return entry.id() <= (entry.context().caller().equals(lastToEnd) ? overlappedByOthersUpTo : overlappedUpTo);
    }

    boolean isInFlight(PendingRequest entry) {
        return entries.containsKey(entry.id());
    }

    /** Removes the entry, but remembers whose it was. Returns false if it had already ended. */
    boolean abandon(PendingRequest entry) {
        if (!isInFlight(entry)) {
            return false;
        }
        remove(entry.id());
        forgetOldAbandoned();
        if (entry.onBehalf()) {
            abandoned.put(entry.id(), new Abandoned(entry.context().caller(), loop.nanoTime()));
        }
        return true;
    }

    List<PendingRequest> removeAll() {
        List<PendingRequest> all = List.copyOf(entries.values());
        entries.clear();
        onBehalf = 0;
        return all;
    }

    boolean servesCallers() {
        return onBehalf > 0;
    }

    /** The calls, all of one caller and newest first, that a question or log line is about one of; none if that is a guess. */
    List<PendingRequest> concernedBy(@Nullable RequestId related) {
        if (related == null) {
            return soleCallersCalls();
        }
        PendingRequest entry = get(related);
        return entry != null && entry.onBehalf() ? List.of(entry) : List.of();
    }

    /** The calls in flight, newest first, provided that nothing the server says now could be meant for another caller. */
    private List<PendingRequest> soleCallersCalls() {
        List<PendingRequest> calls = new ArrayList<>();
        Caller sole = null;
        for (PendingRequest entry : entries.values()) {
            if (entry.onBehalf()) {
                if (sole != null && !sole.equals(entry.context().caller())) {
                    return List.of();
                }
                sole = entry.context().caller();
                calls.add(entry);
            }
        }
        forgetOldAbandoned();
        for (Abandoned other : abandoned.values()) {
            if (!other.caller().equals(sole)) {
                return List.of();
            }
        }
        Collections.reverse(calls);
        return calls;
    }

    private void forgetOldAbandoned() {
        long now = loop.nanoTime();
        Iterator<Abandoned> oldestFirst = abandoned.values().iterator();
        while (oldestFirst.hasNext() && now - oldestFirst.next().at() > ABANDONED_NANOS) {
            oldestFirst.remove();
        }
    }
}
