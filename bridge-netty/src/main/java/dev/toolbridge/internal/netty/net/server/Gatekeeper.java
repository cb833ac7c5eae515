package dev.toolbridge.internal.netty.net.server;

import dev.toolbridge.internal.core.access.Principal;
import java.util.concurrent.CompletableFuture;

/** Finds out whom a request is from. Called on the loop. */
public interface Gatekeeper {
    /** Fails with an {@link HttpError}, having set the response's challenge, unless the credentials are good. */
    CompletableFuture<Principal> identify(Exchange exchange);
}
