package dev.toolbridge.internal.adapters.mcp.server;

import dev.toolbridge.internal.adapters.mcp.RequestId;
import dev.toolbridge.internal.adapters.mcp.RpcError;
import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.catalog.Scope;
import dev.toolbridge.internal.core.memory.Reservation;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** A host on a transport with one channel each way: stdio, WebSocket or HTTP+SSE. It may use either era, or both. */
public final class DuplexHost {
    private static final AtomicLong CONNECTIONS = new AtomicLong();

    private final McpServer server;
    private final MessageStream out;
    private final HostSession session;
    private final String identity = "connection " + CONNECTIONS.incrementAndGet();

    /** The latest request that carried messages or opened the connection. */
    private RequestOrigin origin;

    private final Map<RequestId, Cancellation> stateless = new HashMap<>();

    public DuplexHost(McpServer server, RequestOrigin opening, MessageStream out) {
        this.server = server;
        this.out = out;
        this.session = new HostSession(server, opening, out);
        this.origin = ownOrigin(opening);
    }

    private RequestOrigin ownOrigin(RequestOrigin request) {
        return new RequestOrigin(
                session.scope().within(request.scope()),
                request.principal(),
                session.caller(),
                identity,
                request.headers(),
                false,
                request.memory());
    }

    /** Gives the messages that follow the rights of {@code request}, which is of the session's own principal. */
    public void continueAs(RequestOrigin request) {
        origin = ownOrigin(request);
        session.actAs(request.principal());
    }

    /** The same for a request of which only the scope is known, since another replica took it. */
    public void continueIn(Scope scope) {
        continueAs(RequestOrigin.of(scope, origin.principal().withGrants(scope.grants()), origin.headers())
                .withMemory(origin.memory()));
    }

    public HostSession session() {
        return session;
    }

    public boolean isBusy() {
        return session.isBusy() || !stateless.isEmpty();
    }

    /** Takes a message or a batch. What is wrong with it is answered on the stream. */
    public void receive(JsonNode json, Reservation memory) {
        RequestOrigin from = origin.withMemory(memory);
        try {
            if (json.isArray()) {
                Batch.check(session, json);
                Batch.serve(session, json, from, out, answers -> {
                    if (!answers.isEmpty()) {
                        out.sendJson(answers);
                    }
                });
            } else {
                receive(RpcMessage.fromJson(json), from);
            }
        } catch (RpcError e) {
            out.send(new RpcMessage.Failure(RequestId.from(json.get("id")), e));
        }
    }

    /** The same for a message that another replica took. */
    public void receive(JsonNode json) {
        try (Reservation memory = origin.memory().fork()) {
            receive(json, memory);
        }
    }

    /** Answers input that could not be read as JSON. */
    public void unreadable(String problem, @Nullable RequestId id) {
        out.send(new RpcMessage.Failure(id, new RpcError(RpcError.PARSE_ERROR, "Unreadable message: " + problem)));
    }

    private void receive(RpcMessage message, RequestOrigin from) {
        if (!(message instanceof RpcMessage.Request request)) {
            if (message instanceof RpcMessage.Notification notification
                    && notification.method().equals("notifications/cancelled")) {
                Cancellation hangUp =
                        stateless.get(RequestId.from(notification.params().get("requestId")));
                if (hangUp != null) {
                    hangUp.cancel("Cancelled by the caller");
                }
            }
            session.receive(message);
        } else if (McpServer.isStateless(request)) {
            serveStateless(request, from);
        } else {
            session.serve(request, from, new ForwardingReplyChannel(out, this::answer));
        }
    }

    private void serveStateless(RpcMessage.Request request, RequestOrigin from) {
        Cancellation hangUp = new Cancellation();
        if (stateless.putIfAbsent(request.id(), hangUp) != null) {
            throw new RpcError(RpcError.INVALID_REQUEST, "A request with this id is still in flight");
        }
        server.serve(request, from, hangUp, new ForwardingReplyChannel(out, answer -> {
            stateless.remove(request.id());
            answer(answer);
        }));
    }

    private void answer(@Nullable RpcMessage answer) {
        if (answer != null) {
            out.send(answer);
        }
    }

    /** The host is gone for good: cancels all its calls. */
    public void close() {
        List.copyOf(stateless.values()).forEach(hangUp -> hangUp.cancel("The caller went away"));
        session.close();
        out.discard();
    }
}
