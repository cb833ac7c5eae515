package dev.toolbridge.internal.netty.rest;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.adapters.openapi.RestDescription;
import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.pipeline.Hub;
import dev.toolbridge.internal.netty.http.Endpoint;
import dev.toolbridge.internal.netty.http.Exchange;
import dev.toolbridge.internal.netty.http.Router;
import dev.toolbridge.internal.netty.io.MediaTypes;
import dev.toolbridge.internal.netty.io.Product;
import dev.toolbridge.internal.netty.routes.Callers;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import java.util.Set;

/** {@code GET /openapi.json}: the REST routes of the tools that the caller may see. */
record DescriptionEndpoint(Hub hub) implements Endpoint {
    @Override
    public Set<HttpMethod> methods() {
        return Set.of(HttpMethod.GET);
    }

    @Override
    public void serve(Exchange exchange) {
        String source = exchange.source();
        RestDescription.Service service = new RestDescription.Service(
                requireNonNullElse(source, "Toolbridge"),
                Product.VERSION,
                Router.basePath(source),
                !exchange.principal().id().equals(Principal.ANONYMOUS.id()));
        exchange.then(
                hub.federation()
                        .list(Callers.scope(exchange))
                        .thenCompose(catalog -> hub.loop().offload(() -> RestDescription.of(catalog, service))),
                description -> {
                    exchange.setHeader(HttpHeaderNames.CACHE_CONTROL, "private, no-cache");
                    exchange.respond(200, MediaTypes.JSON, description);
                });
    }
}
