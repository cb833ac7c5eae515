package dev.toolbridge.internal.netty.routes;

import dev.toolbridge.internal.adapters.api.ToolListing;
import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.core.pipeline.Hub;
import dev.toolbridge.internal.netty.http.Exchange;
import dev.toolbridge.internal.netty.io.MediaTypes;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

/** {@code GET /v1/tools}: the catalog, ready to put in a provider's request. */
public final class ToolsEndpoint extends DialectEndpoint {
    private final Hub hub;

    public ToolsEndpoint(Hub hub) {
        this.hub = hub;
    }

    @Override
    public Set<HttpMethod> methods() {
        return Set.of(HttpMethod.GET);
    }

    @Override
    public void serve(Exchange exchange) {
        Dialect dialect = dialect(exchange);
        CompletableFuture<ToolListing> listed = hub.pipeline()
                .quotas()
                .countRequest(exchange.principal())
                .thenCompose(counted -> hub.federation().list(Callers.offeredScope(exchange)))
                .thenCompose(catalog -> hub.loop().offload(() -> ToolListing.of(catalog, dialect)));
        exchange.then(listed, listing -> {
            exchange.setHeader(HttpHeaderNames.CACHE_CONTROL, "private, no-cache");
            new Tagged(listing.body(), listing.etag()).send(exchange, MediaTypes.JSON);
        });
    }
}
