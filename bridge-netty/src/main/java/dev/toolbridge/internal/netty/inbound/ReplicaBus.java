package dev.toolbridge.internal.netty.inbound;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.adapters.mcp.RpcError;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.store.SharedStore;
import dev.toolbridge.internal.core.store.StoredJson;
import dev.toolbridge.internal.core.text.Digests;
import dev.toolbridge.internal.core.text.Secrets;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * The other replicas. A notice goes to all of them, is about one entry of the store, and is taken by whoever holds a
 * session under that entry's key. Belongs to the loop.
 */
public final class ReplicaBus {
    private static final Logger log = LoggerFactory.getLogger(ReplicaBus.class);
    private static final int FORMAT_VERSION = 1;
    /** Redis disconnects a subscriber that falls a few megabytes behind, so a larger body goes as an entry. */
    private static final int MAX_NOTICE_BYTES = 128 * 1024;

    private static final Duration OVERFLOW_TTL = Duration.ofMinutes(1);
    private static final int SYNC_BATCH = 256;

    /** Something of this replica that has an entry in the store. */
    public interface Subscriber {
        /** {@code sender} describes the request that brought the body, and is missing where that does not matter. */
        void onMessage(String kind, JsonNode body, JsonNode sender);

        /** Stores the entry again if it was lost, and catches up on what was missed. Never fails. */
        default CompletableFuture<Void> sync() {
            return completedFuture(null);
        }
    }

    public final Loop loop;
    public final SharedStore store;
    /** This process's name among the replicas. */
    public final String self = Secrets.randomId();

    private final Map<String, Subscriber> subscribers = new HashMap<>();
    private final Map<String, CompletableFuture<Optional<byte[]>>> loading = new HashMap<>();

    public ReplicaBus(Loop loop, SharedStore store) {
        this.loop = loop;
        this.store = store;
        store.subscribe(this::receive);
        store.whenReached(() -> syncFrom(List.copyOf(subscribers.values()), 0));
    }

    /** The key of a session's entry. The id is a secret of its host, which whoever can read the store need not learn. */
    public static String key(String kind, String sessionId) {
        return kind + ":v1:" + Digests.sha256Hex(sessionId);
    }

    public void join(String key, Subscriber subscriber) {
        loop.assertInLoop();
        subscribers.put(key, subscriber);
    }

    public void leave(String key, Subscriber subscriber) {
        subscribers.remove(key, subscriber);
    }

    /** Reads an entry in order to join under its key. Notices that come meanwhile wait for that. */
    public CompletableFuture<Optional<byte[]>> load(String key) {
        CompletableFuture<Optional<byte[]>> entry = loading.get(key);
        if (entry == null) {
            entry = store.get(key);
            loading.put(key, entry);
            entry.whenComplete((value, failure) -> loading.remove(key));
        }
        return entry;
    }

    public CompletableFuture<Void> publish(String key, String kind, JsonNode body) {
        return publish(key, kind, body, null);
    }

    public CompletableFuture<Void> publish(String key, String kind, JsonNode body, @Nullable JsonNode sender) {
        ObjectNode notice = Json.object()
                .put("version", FORMAT_VERSION)
                .put("from", self)
                .put("about", key)
                .put("kind", kind);
        ObjectNode full = Json.copy(notice).set("body", body);
        byte[] whole = Json.bytes(sender == null ? full : full.set("sender", sender));
        if (whole.length <= MAX_NOTICE_BYTES) {
            return store.publish(whole);
        }
        String overflowKey = "parcel:v1:" + Secrets.randomId();
        return store.put(overflowKey, whole, OVERFLOW_TTL)
                .thenCompose(stored -> store.publish(Json.bytes(notice.put("parcel", overflowKey))));
    }

    private void receive(byte[] message) {
        loop.assertInLoop();
        JsonNode notice = StoredJson.read(message, FORMAT_VERSION);
        String key = Json.string(notice, "about");
        if (key == null || self.equals(Json.string(notice, "from"))) {
            return;
        }
        CompletableFuture<?> joining = loading.get(key);
        if (joining == null) {
            deliver(key, notice);
        } else {
            joining.whenCompleteAsync((entry, failure) -> deliver(key, notice), loop);
        }
    }

    private void deliver(String key, JsonNode notice) {
        Subscriber subscriber = subscribers.get(key);
        if (subscriber == null) {
            return;
        }
        String overflowKey = Json.string(notice, "parcel");
        if (overflowKey != null) {
            store.get(overflowKey)
                    .thenCompose(
                            whole -> loop.offload(() -> whole.map(bytes -> StoredJson.read(bytes, FORMAT_VERSION))))
                    .thenAccept(whole -> whole.ifPresent(full -> deliver(key, full)));
            return;
        }
        try {
            subscriber.onMessage(notice.path("kind").asString(""), notice.path("body"), notice.path("sender"));
        } catch (RpcError e) {
            log.warn("Ignoring a message from another replica: {}", e.getMessage());
        }
    }

    /** In batches, since all at once could fill the store's queue. */
    private void syncFrom(List<Subscriber> all, int start) {
        if (start < all.size()) {
            Futures.all(all.subList(start, Math.min(start + SYNC_BATCH, all.size())).stream()
                            .map(Subscriber::sync)
                            .toList())
                    .thenRunAsync(() -> syncFrom(all, start + SYNC_BATCH), loop);
        }
    }
}
