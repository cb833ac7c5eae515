package dev.toolbridge.internal.netty.inbound.mcp;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.adapters.mcp.server.DuplexHost;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.netty.net.server.Exchange;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import tools.jackson.databind.JsonNode;

/** Lets the other replicas take the posts of an HTTP+SSE session whose stream is here. */
final class SharedSse implements Peers.Member {
    private static final int FORMAT_VERSION = 1;
    private static final Duration LIFE = Duration.ofSeconds(90);
    private static final Duration RENEWAL = Duration.ofSeconds(30);
    private static final String FROM_HOST = "fromHost";

    private final Peers peers;
    private final String key;
    private final DuplexHost host;
    private final byte[] entry;
    private Loop.Timer renewal = Loop.Timer.NONE;
    private boolean closed;

    SharedSse(Peers peers, String id, DuplexHost host) {
        this.peers = peers;
        this.key = key(id);
        this.host = host;
        this.entry = Json.bytes(Json.object()
                .put("version", FORMAT_VERSION)
                .put("principal", host.session().principal().id())
                .put("source", host.session().scope().source()));
    }

    /** Completes when the others can find the session, or the store has failed. */
    CompletableFuture<Void> start() {
        peers.join(key, this);
        return sync();
    }

    /** Sends a post to the replica that has its session. */
    static CompletableFuture<Void> passOn(Peers peers, Exchange exchange, String id, JsonNode messages) {
        String key = key(id);
        return peers.store.get(key).thenCompose(stored -> {
            JsonNode owner =
                    stored.map(bytes -> Peers.read(bytes, FORMAT_VERSION)).orElseThrow(McpEndpoint::unknownSession);
            String principal = Json.string(owner, "principal");
            if (principal == null || !McpEndpoint.isOwner(exchange, principal, Json.string(owner, "source"))) {
                throw McpEndpoint.unknownSession();
            }
            return peers.tell(key, FROM_HOST, messages);
        });
    }

    @Override
    public void hear(String kind, JsonNode body) {
        if (kind.equals(FROM_HOST)) {
            host.receive(body);
        }
    }

    @Override
    public CompletableFuture<Void> sync() {
        if (closed) {
            return completedFuture(null);
        }
        renewal.cancel();
        renewal = peers.loop.schedule(RENEWAL, this::sync);
        return peers.store.put(key, entry, LIFE).exceptionally(unavailable -> null);
    }

    void close() {
        closed = true;
        renewal.cancel();
        peers.leave(key, this);
        peers.store.remove(key);
    }

    private static String key(String id) {
        return Peers.key("sse", id);
    }
}
