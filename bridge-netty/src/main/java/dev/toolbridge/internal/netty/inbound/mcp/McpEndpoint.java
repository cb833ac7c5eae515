package dev.toolbridge.internal.netty.inbound.mcp;

import dev.toolbridge.internal.adapters.mcp.RequestId;
import dev.toolbridge.internal.adapters.mcp.RpcError;
import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import dev.toolbridge.internal.adapters.mcp.server.HostSession;
import dev.toolbridge.internal.adapters.mcp.server.RequestOrigin;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.json.MalformedJsonException;
import dev.toolbridge.internal.netty.inbound.Callers;
import dev.toolbridge.internal.netty.inbound.Sessions;
import dev.toolbridge.internal.netty.net.server.Endpoint;
import dev.toolbridge.internal.netty.net.server.Exchange;
import dev.toolbridge.internal.netty.net.server.HttpError;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** A route whose errors are JSON-RPC errors. */
abstract class McpEndpoint implements Endpoint {
    @Override
    public final JsonNode errorBody(Exchange exchange, int status, String message) {
        int code = status >= 500 ? RpcError.INTERNAL_ERROR : RpcError.INVALID_REQUEST;
        return new RpcMessage.Failure(null, new RpcError(code, message)).toJson();
    }

    /** Passes on the body as JSON. An {@link RpcError} that comes of it is answered with a 400. */
    static void readBody(Exchange exchange, Consumer<JsonNode> next) {
        exchange.json().whenComplete((json, failure) -> {
            if (failure == null) {
                answering(exchange, json, () -> next.accept(json));
            } else if (Futures.unwrap(failure) instanceof MalformedJsonException malformed) {
                refuse(exchange, null, new RpcError(RpcError.PARSE_ERROR, "Malformed JSON: " + malformed.getMessage()));
            } else {
                exchange.fail(failure);
            }
        });
    }

    /** Runs {@code work} on a body, and answers with whatever it throws. */
    static void answering(Exchange exchange, JsonNode body, Runnable work) {
        try {
            work.run();
        } catch (RpcError e) {
            refuse(exchange, RequestId.from(body.get("id")), e);
        } catch (RuntimeException e) {
            exchange.fail(e);
        }
    }

    private static void refuse(Exchange exchange, @Nullable RequestId id, RpcError error) {
        exchange.respond(400, new RpcMessage.Failure(id, error).toJson());
    }

    static RequestOrigin origin(Exchange exchange) {
        return RequestOrigin.of(Callers.offeredScope(exchange), exchange.principal(), exchange.headers())
                .withMemory(exchange.memory());
    }

    /** The session with this id, provided that the same principal opened it, on the routes of the same source. */
    static <S extends Sessions.Session> S requireSession(
            Exchange exchange, Sessions<S> sessions, String id, Function<S, HostSession> host) {
        S session = sessions.find(id);
        if (session == null
                || !isOwner(
                        exchange,
                        host.apply(session).principal().id(),
                        host.apply(session).scope().source())) {
            throw unknownSession();
        }
        return session;
    }

    /** Whether the request may use a session that {@code principal} opened on the routes of {@code source}. */
    static boolean isOwner(Exchange exchange, String principal, @Nullable String source) {
        return principal.equals(exchange.principal().id()) && Objects.equals(source, exchange.source());
    }

    static HttpError unknownSession() {
        return new HttpError(404, "The session is unknown or has expired; start a new one with initialize");
    }
}
