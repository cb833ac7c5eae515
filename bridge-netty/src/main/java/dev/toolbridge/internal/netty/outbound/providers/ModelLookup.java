package dev.toolbridge.internal.netty.outbound.providers;

import dev.toolbridge.internal.adapters.models.ModelApis;
import dev.toolbridge.internal.adapters.provider.ProviderApi;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.Caller;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.chat.ListedModel;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.netty.config.ProviderConfig;
import dev.toolbridge.internal.netty.net.JsonLimits;
import dev.toolbridge.internal.netty.net.NettyLoop;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import tools.jackson.databind.JsonNode;

/** Asks providers which models they have, each time over a connection of its own. Called on the loop. */
public final class ModelLookup {
    private final NettyLoop loop;
    private final JsonLimits limits;

    public ModelLookup(NettyLoop loop, JsonLimits limits) {
        this.loop = loop;
        this.limits = limits;
    }

    /** Fails with the provider's refusal, or with why it was not reached. */
    public CompletableFuture<List<ListedModel>> list(ProviderConfig config) {
        ProviderApi api = ModelApis.provider(config.type(), config.baseUrl());
        // Together's list is a bare array.
        return get(config, api.modelsTarget())
                .thenApply(listing ->
                        api.readModels(listing.isArray() ? Json.object().set("data", listing) : listing));
    }

    /** Whether it describes a model when it is asked for this one. */
    public CompletableFuture<Boolean> has(ProviderConfig config, String id) {
        return get(config, "/models/" + ProviderApi.pathSegment(id))
                .handle((model, failure) -> failure == null && (model.has("id") || model.has("name")));
    }

    private CompletableFuture<JsonNode> get(ProviderConfig config, String target) {
        HttpProvider provider = new HttpProvider(loop, limits, config);

        return provider.send("GET", target, CallContext.of(new Caller(), new Cancellation()))
                .whenComplete((answer, failure) -> provider.close());
    }
}
