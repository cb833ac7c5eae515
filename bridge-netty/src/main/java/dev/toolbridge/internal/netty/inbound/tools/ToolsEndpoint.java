package dev.toolbridge.internal.netty.inbound.tools;

import dev.toolbridge.internal.adapters.api.ToolListing;
import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.core.pipeline.BridgeCore;
import dev.toolbridge.internal.netty.inbound.Callers;
import dev.toolbridge.internal.netty.inbound.ETaggedBody;
import dev.toolbridge.internal.netty.net.MediaTypes;
import dev.toolbridge.internal.netty.net.server.Exchange;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

/** {@code GET /v1/tools}: the catalog, ready to put in a provider's request. */
public final class ToolsEndpoint extends DialectEndpoint {
    private final BridgeCore core;

    public ToolsEndpoint(BridgeCore core) {
        this.core = core;
    }

    @Override
    public Set<HttpMethod> methods() {
        return Set.of(HttpMethod.GET);
    }

    @Override
    public void serve(Exchange exchange) {
        Dialect dialect = dialect(exchange);
        CompletableFuture<ToolListing> listed = core.pipeline()
                .quotas()
                .countRequest(exchange.principal())
                .thenCompose(counted -> core.federation().list(Callers.offeredScope(exchange), exchange.memory()))
                .thenCompose(catalog -> ToolListing.of(catalog, dialect, core.loop(), exchange.memory()));
        exchange.then(listed, listing -> {
            exchange.setHeader(HttpHeaderNames.CACHE_CONTROL, "private, no-cache");
            new ETaggedBody(listing.body(), listing.etag()).send(exchange, MediaTypes.JSON);
        });
    }
}
