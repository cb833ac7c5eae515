package dev.toolbridge.internal.netty.inbound.models;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.adapters.inbound.ApiCall;
import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.store.Store;
import dev.toolbridge.internal.core.store.StoredJson;
import dev.toolbridge.internal.netty.net.JsonLimits;
import dev.toolbridge.internal.netty.net.server.Exchange;
import java.time.Instant;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import tools.jackson.databind.JsonNode;

/** An {@link ApiCall} over an HTTP exchange. */
record HttpApiCall(
        String route,
        Exchange exchange,
        CallContext context,
        HostedUrls hostedUrls,
        Store store,
        JsonLimits limits,
        ModelService service)
        implements ApiCall {
    private static final Logger log = LoggerFactory.getLogger(HttpApiCall.class);

    @Override
    public String pathParameter() {
        return exchange.pathParameter();
    }

    @Override
    public @Nullable String header(String name) {
        return exchange.header(name);
    }

    @Override
    public @Nullable String query(String name) {
        return exchange.query(name);
    }

    @Override
    public Instant now() {
        return service.loop().now();
    }

    @Override
    public <T> CompletableFuture<T> compute(Supplier<T> work) {
        return service.loop().compute(context.memory(), work);
    }

    @Override
    public @Nullable Target hosted(String label, @Nullable String url) {
        return hostedUrls.find(label, url);
    }

    @Override
    public CompletableFuture<Optional<JsonNode>> load(String key) {
        return store.get(storeKey(key)).thenCompose(value -> {
            if (value.isEmpty()) {
                return completedFuture(Optional.empty());
            }
            context.memory().reserve(value.get().length);
            return compute(() -> Optional.of(StoredJson.read(value.get())));
        });
    }

    @Override
    public CompletableFuture<Boolean> keep(String key, JsonNode value) {
        return compute(() -> Json.bytes(value))
                .thenCompose(bytes -> bytes.length > limits.maxBytes()
                        ? completedFuture(false)
                        : store.put(
                                        context.principal().id(),
                                        storeKey(key),
                                        bytes,
                                        service.config().loop().hiddenTtl())
                                .thenApply(stored -> true))
                .exceptionally(failure -> {
                    log.warn(
                            "Could not store a response: {}",
                            CallException.from(failure).getMessage());
                    return false;
                });
    }

    @Override
    public CompletableFuture<Void> forget(String key) {
        return store.remove(storeKey(key));
    }

    /** A key that gets a new secret no longer finds what was stored under the old one. */
    private String storeKey(String key) {
        Principal owner = context.principal();
        return "api:"
                + owner.credentialTag(Json.text(Json.array().add(owner.id()).add(key)));
    }

    @Override
    public CompletableFuture<JsonNode> askProvider(String model, String method, String target) {
        return service.conversations().providerOf(model).send(method, target, context);
    }
}
