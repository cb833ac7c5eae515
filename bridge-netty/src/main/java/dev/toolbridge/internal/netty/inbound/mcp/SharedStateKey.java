package dev.toolbridge.internal.netty.inbound.mcp;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.internal.adapters.mcp.server.McpServer;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.store.SharedStore;
import dev.toolbridge.internal.core.store.StoredJson;
import dev.toolbridge.internal.core.text.Secrets;
import java.time.Duration;

/** Has every replica seal {@code requestState}s with the same key: that of the first to reach the store. */
final class SharedStateKey {
    private static final int FORMAT_VERSION = 1;
    private static final String KEY = "request-state-key:v1";
    private static final Duration TTL = Duration.ofHours(24);
    private static final Duration RENEWAL = Duration.ofMinutes(1);

    private final Loop loop;
    private final SharedStore store;
    private final McpServer server;
    private String secret = Secrets.randomId() + Secrets.randomId();
    private Loop.Timer renewal = Loop.Timer.NONE;

    private SharedStateKey(Loop loop, SharedStore store, McpServer server) {
        this.loop = loop;
        this.store = store;
        this.server = server;
    }

    static void agree(Loop loop, SharedStore store, McpServer server) {
        SharedStateKey key = new SharedStateKey(loop, store, server);
        server.sealStatesWith(key.secret.getBytes(UTF_8));
        store.whenReached(key::sync);
    }

    private void sync() {
        renewal.cancel();
        renewal = loop.schedule(RENEWAL, this::sync);
        byte[] own = Json.bytes(Json.object().put("version", FORMAT_VERSION).put("key", secret));
        store.keep(KEY, own, TTL).thenAccept(stored -> {
            String agreed = StoredJson.read(stored, FORMAT_VERSION).path("key").asString("");
            if (!agreed.isEmpty() && !agreed.equals(secret)) {
                secret = agreed;
                server.sealStatesWith(agreed.getBytes(UTF_8));
            }
        });
    }
}
