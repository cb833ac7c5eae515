package dev.toolbridge.internal.netty.app.check;

import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.store.SharedStore;
import dev.toolbridge.internal.netty.config.StoreConfig;
import dev.toolbridge.internal.netty.store.RedisStore;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;

/** One attempt to reach the shared store, made as a serving bridge makes it. */
final class StoreProbe {
    private static final Duration POLL = Duration.ofMillis(20);

    private StoreProbe() {}

    /** Called on the loop. The attempt's own timeouts bound the wait. */
    static CompletableFuture<SharedStore.Health> of(Loop loop, StoreConfig config) {
        SharedStore store = RedisStore.of(loop, config);
        CompletableFuture<SharedStore.Health> outcome = new CompletableFuture<>();
        store.start();
        await(loop, store, outcome);
        return outcome.thenCompose(status -> store.close().handle((closed, failure) -> status));
    }

    private static void await(Loop loop, SharedStore store, CompletableFuture<SharedStore.Health> outcome) {
        if (store.status().state() == SharedStore.Connectivity.CONNECTING) {
            loop.schedule(POLL, () -> await(loop, store, outcome));
        } else {
            outcome.complete(store.status());
        }
    }
}
