package dev.toolbridge.internal.netty.inbound.models;

import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.chat.UsageMeter;
import dev.toolbridge.internal.core.pipeline.BridgeCore;
import dev.toolbridge.internal.core.store.Store;
import dev.toolbridge.internal.netty.config.ChatConfig;
import dev.toolbridge.internal.netty.inbound.Callers;
import dev.toolbridge.internal.netty.net.JsonLimits;
import dev.toolbridge.internal.netty.net.NettyLoop;
import dev.toolbridge.internal.netty.net.server.Endpoint;
import dev.toolbridge.internal.netty.net.server.Exchange;
import dev.toolbridge.internal.netty.net.server.Router;
import io.netty.handler.codec.http.HttpMethod;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Chat, assembled. Belongs to the loop. */
public final class Chat {
    private final ModelList models;
    private final Running running;
    private final Supplier<Conversations> assemble;
    private @Nullable Conversations conversations;

    public Chat(NettyLoop loop, BridgeCore core, Store store, JsonLimits limits, ChatConfig config, UsageMeter meter) {
        this.models = new ModelList(config, provider -> conversations().client(provider));
        this.running = new Running(config.maxConcurrent());
        this.assemble = () -> new Conversations(loop, core, store, limits, config, meter);
    }

    public void addRoutes(Router router, Callers callers) {
        router.addForEachSource("/v1/models", ChatEndpoint.showing(exchange -> models.all(exchange.hangUp())))
                .addForEachSource(
                        "/v1/models/{name}",
                        ChatEndpoint.showing(exchange -> models.named(exchange.pathParameter(), exchange.hangUp())))
                .addForEachSource(
                        "/v1/estimate",
                        posting(callers, (exchange, visit) -> conversations().estimate(exchange, visit)))
                .addForEachSource(
                        "/v1/chat/completions",
                        posting(
                                callers,
                                (exchange, visit) -> running.admit(
                                        exchange.hangUp(),
                                        cancellation -> conversations().complete(exchange, visit, cancellation))));
    }

    private static Endpoint posting(
            Callers callers, BiFunction<Exchange, Callers.Visit, CompletableFuture<Void>> action) {
        return new ChatEndpoint(HttpMethod.POST, exchange -> {
            Callers.Visit visit = callers.visit(exchange);
            return Futures.attempt(() -> action.apply(exchange, visit))
                    .whenComplete((done, failure) -> visit.release().run());
        });
    }

    /** Made on first use, so that a bridge which never chats does not load the providers' classes. */
    private Conversations conversations() {
        if (conversations == null) {
            conversations = assemble.get();
        }
        return conversations;
    }

    /** Refuses new conversations, and completes when the last running one has ended. */
    public CompletableFuture<?> drain() {
        return running.drain();
    }

    /** Ends the conversations that are still running, and the connections to providers. */
    public void close() {
        running.cancelAll();
        if (conversations != null) {
            conversations.close();
        }
    }
}
