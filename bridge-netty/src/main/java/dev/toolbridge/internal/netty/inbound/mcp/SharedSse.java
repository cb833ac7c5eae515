package dev.toolbridge.internal.netty.inbound.mcp;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.adapters.mcp.server.DuplexHost;
import dev.toolbridge.internal.core.access.Grants;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.catalog.Scope;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.store.StoredJson;
import dev.toolbridge.internal.netty.inbound.Callers;
import dev.toolbridge.internal.netty.inbound.ReplicaBus;
import dev.toolbridge.internal.netty.net.server.Exchange;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import tools.jackson.databind.JsonNode;

/** Lets the other replicas take the posts of an HTTP+SSE session whose stream is here. */
final class SharedSse implements ReplicaBus.Subscriber {
    private static final int FORMAT_VERSION = 1;
    private static final Duration TTL = Duration.ofSeconds(90);
    private static final Duration RENEWAL = Duration.ofSeconds(30);
    private static final String FROM_HOST = "fromHost";

    private final ReplicaBus bus;
    private final String key;
    private final DuplexHost host;
    private final byte[] entry;
    private Loop.Timer renewal = Loop.Timer.NONE;
    private boolean closed;

    SharedSse(ReplicaBus bus, String id, DuplexHost host) {
        this.bus = bus;
        this.key = key(id);
        this.host = host;
        this.entry = Json.bytes(Json.object()
                .put("version", FORMAT_VERSION)
                .put("principal", host.session().principal().id())
                .put("source", host.session().scope().source()));
    }

    /** Completes when the others can find the session, or the store has failed. */
    CompletableFuture<Void> start() {
        bus.join(key, this);
        return sync();
    }

    /** Sends a post to the replica that has its session. */
    static CompletableFuture<Void> passOn(ReplicaBus bus, Exchange exchange, String id, JsonNode messages) {
        String key = key(id);
        return bus.store.get(key).thenCompose(stored -> {
            JsonNode owner = stored.map(bytes -> StoredJson.read(bytes, FORMAT_VERSION))
                    .orElseThrow(McpEndpoint::unknownSession);
            String principal = Json.string(owner, "principal");
            if (principal == null || !McpEndpoint.isOwner(exchange, principal, Json.string(owner, "source"))) {
                throw McpEndpoint.unknownSession();
            }
            Scope scope = Callers.scope(exchange);
            return bus.publish(
                    key,
                    FROM_HOST,
                    messages,
                    SessionRecord.writeScope(scope).set("grants", scope.grants().toJson()));
        });
    }

    @Override
    public void onMessage(String kind, JsonNode body, JsonNode sender) {
        if (kind.equals(FROM_HOST)) {
            if (sender.isObject()) {
                host.continueIn(SessionRecord.readScope(sender, Grants.fromJson(sender.path("grants"))));
            }
            host.receive(body);
        }
    }

    @Override
    public CompletableFuture<Void> sync() {
        if (closed) {
            return completedFuture(null);
        }
        renewal.cancel();
        renewal = bus.loop.schedule(RENEWAL, this::sync);
        return bus.store.put(key, entry, TTL).exceptionally(unavailable -> null);
    }

    void close() {
        closed = true;
        renewal.cancel();
        bus.leave(key, this);
        bus.store.remove(key);
    }

    private static String key(String id) {
        return ReplicaBus.key("sse", id);
    }
}
