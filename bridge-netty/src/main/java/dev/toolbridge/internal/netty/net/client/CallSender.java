package dev.toolbridge.internal.netty.net.client;

import dev.toolbridge.internal.core.call.CallContext;
import java.util.concurrent.CompletableFuture;

/** Sends the request that carries a call, with whatever credentials its caller has. Used on the loop. */
public interface CallSender {
    /** The whole response, whatever its status. Fails with a {@link CallException}. */
    CompletableFuture<ClientResponse> fetch(ClientRequest request, CallContext context);
}
