package dev.toolbridge.internal.netty.inbound.mcp;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import dev.toolbridge.internal.adapters.mcp.server.MessageStream;
import dev.toolbridge.internal.adapters.mcp.server.SessionReplicas;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.store.SharedStore;
import dev.toolbridge.internal.core.store.StoredJson;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.netty.inbound.ReplicaBus;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Keeps this replica's copy of a Streamable HTTP session in step with its record, and so with the other copies.
 *
 * <p>A change is merged into the record by compare-and-set and then announced. Announcements can be missed, so a copy
 * in use also syncs every so often; that is what keeps the record from expiring, and no call waits for it.
 */
final class SharedSession implements SessionReplicas, ReplicaBus.Subscriber {
    private static final Logger log = LoggerFactory.getLogger(SharedSession.class);
    private static final Duration MAX_SYNC_INTERVAL = Duration.ofSeconds(30);
    private static final int MAX_RECORD_BYTES = 1024 * 1024;
    private static final int MAX_ATTEMPTS = 16;

    private static final String CHANGED = "changed";
    private static final String ENDED = "ended";
    private static final String FROM_HOST = "fromHost";
    private static final String TO_HOST = "toHost";

    private final ReplicaBus bus;
    private final String key;
    private final HttpSession session;
    private final Duration idleTimeout;
    private final Duration interval;
    private final Runnable onEnded;
    /** The latest that the store is known to have had. Whatever differs here is yet to be saved. */
    private SessionRecord base;

    private String listener;
    private CompletableFuture<Void> lastSync = completedFuture(null);
    private Loop.Timer timer = Loop.Timer.NONE;
    private long usedAt;
    private long syncedUse;
    private boolean closed;

    /** {@code onEnded} runs when the session has been deleted on another replica. */
    SharedSession(
            ReplicaBus bus,
            String key,
            HttpSession session,
            SessionRecord record,
            Duration idleTimeout,
            Runnable onEnded) {
        this.bus = bus;
        this.key = key;
        this.session = session;
        this.base = record;
        this.listener = record.listener();
        this.idleTimeout = idleTimeout;
        this.interval = Collections.min(List.of(idleTimeout.dividedBy(4), MAX_SYNC_INTERVAL));
        this.onEnded = onEnded;
        this.usedAt = bus.loop.nanoTime();
        this.syncedUse = usedAt;
    }

    void start() {
        bus.join(key, this);
        timer = bus.loop.schedule(interval, this::tick);
        followListener();
    }

    /** Notes a request. After a long silence the record may be about to expire, so that one cannot wait for the timer. */
    void used() {
        usedAt = bus.loop.nanoTime();
        if (usedAt - syncedUse > 2 * interval.toNanos()) {
            sync();
        }
    }

    private void tick() {
        timer = bus.loop.schedule(interval, this::tick);
        if (session.isBusy()) {
            usedAt = bus.loop.nanoTime();
        }
        if (usedAt != syncedUse || !current().equals(base)) {
            sync();
        }
    }

    /** The host's stream of messages that are about no request is here now. */
    void listening() {
        listener = bus.self;
        sync();
    }

    @Override
    public CompletableFuture<Void> save() {
        return sync();
    }

    @Override
    public CompletableFuture<Void> passOn(RpcMessage message) {
        return bus.publish(key, FROM_HOST, message.toJson());
    }

    @Override
    public CompletableFuture<Void> sync() {
        syncedUse = usedAt;
        lastSync = lastSync.thenCompose(previous -> reconcile(MAX_ATTEMPTS)).exceptionally(failure -> {
            log.debug(
                    "A session's record is not up to date: {}",
                    CallException.from(failure).getMessage());
            return null;
        });
        return lastSync;
    }

    private CompletableFuture<Void> reconcile(int attemptsLeft) {
        Duration life = idleTimeout.minusNanos(bus.loop.nanoTime() - usedAt);
        if (closed || life.isNegative() || attemptsLeft == 0) {
            return completedFuture(null);
        }
        byte[] own = Json.bytes(current().toJson());
        if (own.length > MAX_RECORD_BYTES) {
            log.warn(
                    "A session's capabilities and subscriptions take over {} bytes, too many to share",
                    MAX_RECORD_BYTES);
            return completedFuture(null);
        }
        return bus.store.keep(key, own, life).thenCompose(stored -> {
            JsonNode json = StoredJson.read(stored, SessionRecord.FORMAT_VERSION);
            if (!closed && SessionRecord.isTombstone(json)) {
                onEnded.run();
            }
            SessionRecord theirs = SessionRecord.fromJson(json, base.scope().grants());
            if (closed || theirs == null) {
                return completedFuture(null);
            }
            absorb(theirs);
            session.flushStandalone();
            return current().equals(theirs) ? completedFuture(null) : write(stored, attemptsLeft);
        });
    }

    private CompletableFuture<Void> write(byte[] stored, int attemptsLeft) {
        SessionRecord next = current().next();
        ObjectNode json = next.toJson();
        return bus.store.replace(key, stored, Json.bytes(json)).thenCompose(replaced -> {
            if (!replaced) {
                return reconcile(attemptsLeft - 1);
            }
            if (next.serial() > base.serial()) {
                base = next;
            }
            return bus.publish(key, CHANGED, json);
        });
    }

    private SessionRecord current() {
        return base.with(session.host().settings(), listener);
    }

    /** Takes on the others' changes, and keeps those made here that are not saved yet. */
    private void absorb(SessionRecord theirs) {
        if (theirs.serial() < base.serial()) {
            return;
        }
        SessionRecord merged = theirs.withChanges(base, current());
        base = theirs;
        session.host().follow(merged.settings());
        if (!merged.listener().equals(listener)) {
            listener = merged.listener();
            followListener();
        }
    }

    private void followListener() {
        if (!listener.isEmpty() && !listener.equals(bus.self)) {
            session.relayStandalone(new Relay());
        }
    }

    @Override
    public void onMessage(String kind, JsonNode body, JsonNode sender) {
        switch (kind) {
            case CHANGED -> {
                SessionRecord theirs = SessionRecord.fromJson(body, base.scope().grants());
                if (theirs != null) {
                    absorb(theirs);
                }
            }
            case ENDED -> onEnded.run();
            case FROM_HOST -> session.host().receiveHere(RpcMessage.fromJson(body));
            case TO_HOST -> {
                if (listener.equals(bus.self)) {
                    session.sendStandalone(RpcMessage.fromJson(body));
                }
            }
            default -> log.debug("Ignoring a notice of the unknown kind {}", Excerpt.of(kind));
        }
    }

    /** Ends the session on the other replicas. */
    CompletableFuture<Void> endElsewhere() {
        return bus.store
                .put(key, SessionRecord.tombstone(), idleTimeout)
                .thenCompose(stored -> bus.publish(key, ENDED, Json.object()));
    }

    /** Drops this copy; the session lives on. */
    void close() {
        if (usedAt != syncedUse) {
            sync();
        }
        closed = true;
        timer.cancel();
        bus.leave(key, this);
    }

    /** The way to a host whose stream is on another replica. */
    private final class Relay implements MessageStream.MessageSink {
        @Override
        public boolean isFull() {
            return bus.store.status().state() != SharedStore.Connectivity.READY;
        }

        @Override
        public void write(long number, byte[] json) {
            bus.publish(key, TO_HOST, StoredJson.READER.read(json));
        }

        @Override
        public void finish() {}

        @Override
        public void abort() {}
    }
}
