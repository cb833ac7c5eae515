package dev.toolbridge.internal.netty.inbound.mcp;

import dev.toolbridge.internal.adapters.mcp.McpHeaders;
import dev.toolbridge.internal.adapters.mcp.Revision;
import dev.toolbridge.internal.adapters.mcp.RpcError;
import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import dev.toolbridge.internal.adapters.mcp.server.Batch;
import dev.toolbridge.internal.adapters.mcp.server.ForwardingReplyChannel;
import dev.toolbridge.internal.adapters.mcp.server.HostSession;
import dev.toolbridge.internal.adapters.mcp.server.McpServer;
import dev.toolbridge.internal.adapters.mcp.server.MessageStream;
import dev.toolbridge.internal.adapters.mcp.server.RequestOrigin;
import dev.toolbridge.internal.adapters.mcp.server.StreamBudget;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.core.text.Secrets;
import dev.toolbridge.internal.netty.inbound.Callers;
import dev.toolbridge.internal.netty.net.MediaTypes;
import dev.toolbridge.internal.netty.net.server.Exchange;
import dev.toolbridge.internal.netty.net.server.HttpError;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.util.AsciiString;
import java.util.Set;
import java.util.function.Consumer;
import tools.jackson.databind.JsonNode;

/**
 * {@code /mcp}: Streamable HTTP in both eras.
 *
 * <p>A stateless request is cancelled when its connection closes. In a session that means nothing, since the host may
 * resume; its calls end with {@code notifications/cancelled} or with the session.
 */
final class StreamableHttpEndpoint extends McpEndpoint {
    private static final Set<HttpMethod> METHODS = Set.of(HttpMethod.GET, HttpMethod.POST, HttpMethod.DELETE);
    private static final AsciiString SESSION_ID = AsciiString.cached(McpHeaders.SESSION_ID);
    private static final AsciiString PROTOCOL_VERSION = AsciiString.cached(McpHeaders.PROTOCOL_VERSION);

    private final Loop loop;
    private final McpServer server;
    private final StreamBudget budget;
    private final HttpSessions sessions;
    private final Callers callers;
    private final StepUp stepUp;

    StreamableHttpEndpoint(
            Loop loop, McpServer server, StreamBudget budget, HttpSessions sessions, Callers callers, StepUp stepUp) {
        this.stepUp = stepUp;
        this.loop = loop;
        this.server = server;
        this.budget = budget;
        this.sessions = sessions;
        this.callers = callers;
    }

    @Override
    public Set<HttpMethod> methods() {
        return METHODS;
    }

    @Override
    public void serve(Exchange exchange) {
        if (exchange.method().equals(HttpMethod.POST)) {
            readBody(exchange, json -> post(exchange, json));
            return;
        }
        String id = exchange.header(SESSION_ID);
        if (id == null) {
            exchange.setHeader(HttpHeaderNames.ALLOW, HttpMethod.POST);
            throw new HttpError(405, "Without an Mcp-Session-Id this route takes POST; HTTP+SSE is at /sse");
        }
        inSession(exchange, session -> {
            if (exchange.method().equals(HttpMethod.DELETE)) {
                exchange.then(sessions.end(id, session), ended -> exchange.respond(200));
            } else if (exchange.accepts(MediaTypes.EVENT_STREAM)) {
                session.listen(exchange);
            } else {
                throw new HttpError(406, "A GET must accept " + MediaTypes.EVENT_STREAM);
            }
        });
    }

    private void post(Exchange exchange, JsonNode json) {
        if (json.isArray()) {
            inSession(
                    exchange,
                    session -> answering(exchange, json, () -> {
                        Batch.check(session.host(), json);
                        PostReplyChannel reply = reply(exchange, session);
                        Batch.serve(session.host(), json, origin(exchange), reply, reply::endAll);
                    }));
            return;
        }
        RpcMessage message = RpcMessage.fromJson(json);
        stepUp.check(exchange, json);
        Revision claimed = Revision.of(exchange.header(PROTOCOL_VERSION));
        boolean claimsStateless = claimed != null && claimed.isStateless();
        if (!(message instanceof RpcMessage.Request request)) {
            if (claimsStateless) {
                exchange.respond(202);
            } else {
                inSession(
                        exchange,
                        session -> exchange.then(session.host().receive(message), taken -> exchange.respond(202)));
            }
        } else if (McpServer.isStateless(request)) {
            serveStateless(exchange, request);
        } else if (request.method().equals("initialize")) {
            initialize(exchange, request);
        } else if (claimsStateless) {
            serveStateless(exchange, request);
        } else {
            inSession(exchange, session -> session.host().serve(request, origin(exchange), reply(exchange, session)));
        }
    }

    private void initialize(Exchange exchange, RpcMessage.Request request) {
        HostSession.requestedRevision(request.params());
        String id = Secrets.randomId();
        RequestOrigin origin = origin(exchange);
        HttpSession session = sessions.open(id, origin);
        exchange.setHeader(SESSION_ID, id);
        session.host().serve(request, origin, reply(exchange, session));
    }

    private PostReplyChannel reply(Exchange exchange, HttpSession session) {
        return new PostReplyChannel(loop, exchange, false, () -> session.openStream(exchange));
    }

    private void inSession(Exchange exchange, Consumer<HttpSession> next) {
        String id = exchange.header(SESSION_ID);
        String version = exchange.header(PROTOCOL_VERSION);
        if (version != null && Revision.of(version) == null) {
            if (id == null) {
                // A host from after the handshake era, which this tells what to fall back to.
                throw RpcError.unsupportedVersion(version);
            }
            throw new HttpError(
                    400,
                    "Unsupported MCP-Protocol-Version \"" + Excerpt.of(version) + "\"; use one of " + Revision.dates());
        }
        if (id == null) {
            throw new HttpError(
                    400,
                    "The Mcp-Session-Id header is missing; start with initialize, or use revision "
                            + Revision.LATEST.date());
        }
        sessions.find(exchange, id, next);
    }

    private void serveStateless(Exchange exchange, RpcMessage.Request request) {
        Callers.RequestCaller requestCaller = callers.identify(exchange);
        RequestOrigin origin = new RequestOrigin(
                Callers.offeredScope(exchange),
                exchange.principal(),
                requestCaller.named() ? requestCaller.caller() : null,
                requestCaller.identity(),
                exchange.headers(),
                true,
                exchange.memory());
        PostReplyChannel reply = new PostReplyChannel(loop, exchange, true, () -> {
            MessageStream stream = budget.plainStream(exchange.principal());
            SseSink.attach(exchange, exchange.openEventStream(), stream, null);
            exchange.hangUp().onCancel(cause -> stream.discard());
            return stream;
        });
        server.serve(request, origin, exchange.hangUp(), new ForwardingReplyChannel(reply, answer -> {
            requestCaller.release().run();
            reply.end(answer);
        }));
    }
}
