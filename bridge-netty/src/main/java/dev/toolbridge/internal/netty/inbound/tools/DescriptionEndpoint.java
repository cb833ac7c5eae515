package dev.toolbridge.internal.netty.inbound.tools;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.adapters.openapi.RestDescription;
import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.pipeline.BridgeCore;
import dev.toolbridge.internal.netty.inbound.Callers;
import dev.toolbridge.internal.netty.net.MediaTypes;
import dev.toolbridge.internal.netty.net.Product;
import dev.toolbridge.internal.netty.net.server.Endpoint;
import dev.toolbridge.internal.netty.net.server.Exchange;
import dev.toolbridge.internal.netty.net.server.Router;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import java.util.Set;

/** {@code GET /openapi.json}: the REST routes of the tools that the caller may see. */
record DescriptionEndpoint(BridgeCore core) implements Endpoint {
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
                exchange.pathPrefix() + Router.basePath(source),
                !exchange.principal().id().equals(Principal.ANONYMOUS.id()));
        exchange.then(
                core.pipeline()
                        .quotas()
                        .countRequest(exchange.principal())
                        .thenCompose(counted -> core.federation().list(Callers.scope(exchange), exchange.memory()))
                        .thenCompose(catalog -> catalog.renderOffLoop(
                                core.loop(),
                                exchange.memory(),
                                service,
                                byte[].class,
                                unused -> RestDescription.of(catalog, service))),
                description -> {
                    exchange.setHeader(HttpHeaderNames.CACHE_CONTROL, "private, no-cache");
                    exchange.respond(200, MediaTypes.JSON, description);
                });
    }
}
