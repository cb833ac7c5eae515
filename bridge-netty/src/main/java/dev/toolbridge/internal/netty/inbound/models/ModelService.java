package dev.toolbridge.internal.netty.inbound.models;

import dev.toolbridge.internal.adapters.models.StoredTurnCodec;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.chat.UsageMeter;
import dev.toolbridge.internal.core.pipeline.BridgeCore;
import dev.toolbridge.internal.core.store.Store;
import dev.toolbridge.internal.core.toolloop.Conversations;
import dev.toolbridge.internal.core.toolloop.Providers;
import dev.toolbridge.internal.netty.config.ChatConfig;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The tool loop and the providers of one config, which stay open for as long as a request uses them. */
final class ModelService {
    private final BridgeCore core;
    private final Store store;
    private final ChatConfig config;
    private final UsageMeter meter;
    private final Function<ChatConfig, Providers> connect;
    private final CompletableFuture<Void> closed = new CompletableFuture<>();
    private @Nullable Providers providers;
    private @Nullable Conversations conversations;
    private int requests;
    private boolean replaced;

    ModelService(
            BridgeCore core,
            Store store,
            ChatConfig config,
            UsageMeter meter,
            Function<ChatConfig, Providers> connect) {
        this.core = core;
        this.store = store;
        this.config = config;
        this.meter = meter;
        this.connect = connect;
    }

    ChatConfig config() {
        return config;
    }

    Loop loop() {
        return core.loop();
    }

    Conversations conversations() {
        if (conversations == null) {
            providers = connect.apply(config);
            conversations =
                    new Conversations(core, config.loop(), providers.byName(), store, new StoredTurnCodec(), meter);
        }
        return conversations;
    }

    <T> CompletableFuture<T> use(Supplier<CompletableFuture<T>> request) {
        requests++;
        return Futures.attempt(request).whenComplete((value, failure) -> {
            if (--requests == 0 && replaced) {
                close();
            }
        });
    }

    CompletableFuture<Void> closeWhenIdle() {
        replaced = true;
        if (requests == 0) {
            close();
        }
        return closed;
    }

    void close() {
        if (closed.complete(null) && providers != null) {
            providers.close();
        }
    }
}
