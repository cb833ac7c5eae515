package dev.toolbridge.internal.netty.inbound.mcp;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import dev.toolbridge.internal.adapters.mcp.server.DuplexHost;
import dev.toolbridge.internal.adapters.mcp.server.McpServer;
import dev.toolbridge.internal.adapters.mcp.server.StreamBudget;
import dev.toolbridge.internal.core.memory.Reservation;
import dev.toolbridge.internal.core.text.Secrets;
import dev.toolbridge.internal.netty.inbound.ReplicaBus;
import dev.toolbridge.internal.netty.inbound.Sessions;
import dev.toolbridge.internal.netty.net.server.Endpoint;
import dev.toolbridge.internal.netty.net.server.EventStream;
import dev.toolbridge.internal.netty.net.server.Exchange;
import dev.toolbridge.internal.netty.net.server.HttpError;
import dev.toolbridge.internal.netty.net.server.Router;
import io.netty.handler.codec.http.HttpMethod;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** {@code GET /sse} and {@code POST /messages}: HTTP+SSE. The session is the stream, and ends with it. */
final class SseEndpoint extends McpEndpoint {
    static final String MESSAGES_PATH = "/messages";
    private static final String SESSION_PARAMETER = "sessionId";

    private final McpServer server;
    private final StreamBudget budget;
    private final Sessions<DuplexSession> sessions;

    private final @Nullable ReplicaBus bus;
    private final StepUp stepUp;

    SseEndpoint(
            McpServer server,
            StreamBudget budget,
            Sessions<DuplexSession> sessions,
            @Nullable ReplicaBus bus,
            StepUp stepUp) {
        this.stepUp = stepUp;
        this.bus = bus;
        this.server = server;
        this.budget = budget;
        this.sessions = sessions;
    }

    @Override
    public Set<HttpMethod> methods() {
        return Set.of(HttpMethod.GET);
    }

    @Override
    public void serve(Exchange exchange) {
        String id = Secrets.randomId();
        DuplexSession session =
                DuplexSession.open(id, sessions, server, origin(exchange), budget.plainStream(exchange.principal()));
        EventStream events = exchange.openEventStream();
        String endpoint = exchange.pathPrefix() + Router.basePath(exchange.source()) + MESSAGES_PATH + "?"
                + SESSION_PARAMETER + "=" + id;
        share(id, session).thenRun(() -> events.send("endpoint", null, endpoint.getBytes(UTF_8)));
        SseSink.attach(exchange, events, session.stream(), null);
        exchange.hangUp().onCancel(cause -> sessions.close(id));
    }

    private CompletableFuture<Void> share(String id, DuplexSession session) {
        if (bus == null) {
            return completedFuture(null);
        }
        SharedSse shared = new SharedSse(bus, id, session.host());
        session.stream().onDiscarded(() -> {
            shared.close();
            sessions.close(id);
        });
        return shared.start();
    }

    /** Refused in the answer to the post, where the host is sure to notice, rather than on the stream. */
    private static void requireMessages(JsonNode json) {
        if (!json.isArray()) {
            RpcMessage.fromJson(json);
        }
    }

    /** The route that hosts post their messages to. */
    Endpoint messages() {
        return new McpEndpoint() {
            @Override
            public Set<HttpMethod> methods() {
                return Set.of(HttpMethod.POST);
            }

            @Override
            public void serve(Exchange exchange) {
                String id = exchange.query(SESSION_PARAMETER);
                if (id == null) {
                    throw new HttpError(400, "Post to the URL in the endpoint event of GET /sse");
                }
                readBody(exchange, json -> {
                    stepUp.check(exchange, json);
                    if (bus != null && sessions.find(id) == null) {
                        requireMessages(json);
                        exchange.then(SharedSse.passOn(bus, exchange, id, json), sent -> exchange.respond(202));
                        return;
                    }
                    DuplexHost host = requireSession(exchange, sessions, id, DuplexSession::hostSession)
                            .host();
                    requireMessages(json);
                    try (Reservation memory = exchange.memory().retain()) {
                        exchange.respond(202);
                        host.continueAs(origin(exchange));
                        host.receive(json, memory);
                    }
                });
            }
        };
    }
}
