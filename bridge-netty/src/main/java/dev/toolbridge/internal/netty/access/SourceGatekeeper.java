package dev.toolbridge.internal.netty.access;

import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.catalog.Federation;
import dev.toolbridge.internal.netty.net.server.Exchange;
import dev.toolbridge.internal.netty.net.server.Gatekeeper;
import dev.toolbridge.internal.netty.net.server.Router;
import java.util.concurrent.CompletableFuture;

/** Makes the routes of a source that a principal has no grant on look like those of a source that does not exist. */
public record SourceGatekeeper(Gatekeeper credentials, Federation federation) implements Gatekeeper {
    @Override
    public CompletableFuture<Principal> identify(Exchange exchange) {
        CompletableFuture<Principal> identified = credentials.identify(exchange);
        String source = exchange.source();
        return source == null
                ? identified
                : identified.thenApply(principal -> {
                    if (!federation.isVisible(source, principal.grants())) {
                        throw Router.unknownSource(source);
                    }
                    return principal;
                });
    }
}
