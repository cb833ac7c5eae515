package dev.toolbridge.internal.adapters.mcp.server;

import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.call.Caller;
import dev.toolbridge.internal.core.call.Inbound;
import dev.toolbridge.internal.core.catalog.Scope;
import dev.toolbridge.internal.core.memory.Reservation;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Where a request came from.
 *
 * @param caller null if nothing ties a stateless request to others, so that it is a caller of its own
 * @param identity what a {@code requestState} is bound to, the same in every round of a call
 * @param headers those of the HTTP request that carried it, or that opened its connection
 * @param mirrored whether those headers must say what the request says, as over Streamable HTTP
 * @param memory holds the message, and is charged for what comes of it
 */
public record RequestOrigin(
        Scope scope,
        Principal principal,
        @Nullable Caller caller,
        String identity,
        Function<String, @Nullable String> headers,
        boolean mirrored,
        Reservation memory) {
    /** For a request in a session, which supplies the caller. */
    public static RequestOrigin of(Scope scope, Principal principal, Function<String, @Nullable String> headers) {
        return new RequestOrigin(scope, principal, null, principal.id(), headers, false, Reservation.UNLIMITED);
    }

    public RequestOrigin withMemory(Reservation held) {
        return new RequestOrigin(scope, principal, caller, identity, headers, mirrored, held);
    }

    Caller callerOrNew() {
        return caller == null ? new Caller().actAs(principal) : caller;
    }

    @Nullable
    Function<String, @Nullable String> mirroredHeaders() {
        return mirrored ? headers : null;
    }

    Inbound inbound(RpcMessage.Request request) {
        return new Inbound(request.id().json().asString(), headers);
    }
}
