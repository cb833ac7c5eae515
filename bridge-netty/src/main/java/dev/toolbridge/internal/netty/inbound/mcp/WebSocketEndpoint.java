package dev.toolbridge.internal.netty.inbound.mcp;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.adapters.mcp.McpHeaders;
import dev.toolbridge.internal.adapters.mcp.RequestIdScanner;
import dev.toolbridge.internal.adapters.mcp.server.McpServer;
import dev.toolbridge.internal.adapters.mcp.server.MessageStream;
import dev.toolbridge.internal.adapters.mcp.server.StreamBudget;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.memory.Reservation;
import dev.toolbridge.internal.core.text.Secrets;
import dev.toolbridge.internal.netty.inbound.Sessions;
import dev.toolbridge.internal.netty.net.JsonLimits;
import dev.toolbridge.internal.netty.net.OrderedParser;
import dev.toolbridge.internal.netty.net.WebSocketMessages;
import dev.toolbridge.internal.netty.net.server.Exchange;
import dev.toolbridge.internal.netty.net.server.HttpError;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.websocketx.CloseWebSocketFrame;
import io.netty.handler.codec.http.websocketx.TextWebSocketFrame;
import io.netty.handler.codec.http.websocketx.WebSocketCloseStatus;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/**
 * {@code /ws}: one message a text frame. A close frame ends the session. A connection that is merely lost leaves it
 * waiting for a while, with its calls running, for the host to come back with its session id.
 */
final class WebSocketEndpoint extends McpEndpoint {
    /** Browsers cannot read a handshake's headers, so the id is in the answer to {@code initialize} as well. */
    private static final String SESSION_META = "dev.toolbridge/sessionId";

    private final Loop loop;
    private final McpServer server;
    private final StreamBudget budget;
    private final Sessions<DuplexSession> sessions;
    private final JsonLimits limits;
    private final Duration reconnectWindow;
    private final Map<String, Loop.Timer> awaited = new HashMap<>();

    WebSocketEndpoint(
            Loop loop,
            McpServer server,
            StreamBudget budget,
            Sessions<DuplexSession> sessions,
            JsonLimits limits,
            Duration reconnectWindow) {
        this.loop = loop;
        this.server = server;
        this.budget = budget;
        this.sessions = sessions;
        this.limits = limits;
        this.reconnectWindow = reconnectWindow;
    }

    @Override
    public Set<HttpMethod> methods() {
        return Set.of(HttpMethod.GET);
    }

    @Override
    public void serve(Exchange exchange) {
        String known = headerOrQuery(exchange, McpHeaders.SESSION_ID, "sessionId");
        String id = known == null ? Secrets.randomId() : known;
        DuplexSession session;
        if (known == null) {
            session = DuplexSession.open(
                    id, sessions, server, origin(exchange), budget.resumableStream(exchange.principal()));
            session.hostSession().announce(SESSION_META, id);
            awaitReconnection(id);
        } else {
            session = requireSession(exchange, sessions, id, DuplexSession::hostSession);
            rewind(session.stream(), headerOrQuery(exchange, McpHeaders.LAST_EVENT_ID, "received"));
            session.host().continueAs(origin(exchange));
        }
        exchange.setHeader(McpHeaders.SESSION_ID, id);
        Socket socket = new Socket(id, session, exchange.memory());
        socket.channel = exchange.upgrade("mcp", socket);
        requireNonNullElse(awaited.remove(id), Loop.Timer.NONE).cancel();
        session.stream().attach(socket);
    }

    private static @Nullable String headerOrQuery(Exchange exchange, String header, String parameter) {
        String value = exchange.header(header);
        return value != null ? value : exchange.query(parameter);
    }

    /** A host that counts its messages also gets those that were written just as the connection broke. */
    private static void rewind(MessageStream stream, @Nullable String received) {
        if (received != null && !received.matches("\\d{1,18}")) {
            throw new HttpError(400, "\"received\" must be the number of messages received in this session");
        }
        if (received != null && !stream.rewind(Long.parseLong(received))) {
            throw new HttpError(410, "The messages after number " + received + " are not kept");
        }
    }

    private void awaitReconnection(String id) {
        awaited.put(id, loop.schedule(reconnectWindow, () -> {
            awaited.remove(id);
            sessions.close(id);
        }));
    }

    private final class Socket extends WebSocketMessages implements OrderedParser.Listener, MessageStream.MessageSink {
        private final String id;
        private final DuplexSession session;
        private final OrderedParser parser;
        private @Nullable Channel channel;

        Socket(String id, DuplexSession session, Reservation payer) {
            this.parser = new OrderedParser(loop, limits, payer, this);
            this.id = id;
            this.session = session;
        }

        @Override
        protected void message(byte[] utf8) {
            parser.add(utf8);
        }

        @Override
        public void message(JsonNode json, Reservation memory) {
            session.host().receive(json, memory);
        }

        @Override
        public void unreadable(String problem, byte[] message) {
            session.host().unreadable(problem, RequestIdScanner.id(message));
        }

        @Override
        protected void closed(boolean deliberate, String reason) {
            if (!session.stream().detach(this)) {
                return;
            }
            if (deliberate) {
                parser.afterPending(() -> sessions.close(id));
            } else {
                awaitReconnection(id);
            }
        }

        @Override
        public void channelWritabilityChanged(ChannelHandlerContext context) {
            session.stream().flush();
        }

        @Override
        public boolean isFull() {
            return !requireNonNull(channel).isWritable();
        }

        @Override
        public void write(long number, byte[] json) {
            requireNonNull(channel).writeAndFlush(new TextWebSocketFrame(Unpooled.wrappedBuffer(json)));
        }

        @Override
        public void finish() {
            requireNonNull(channel)
                    .writeAndFlush(new CloseWebSocketFrame(WebSocketCloseStatus.ENDPOINT_UNAVAILABLE))
                    .addListener(ChannelFutureListener.CLOSE);
        }

        @Override
        public void abort() {
            requireNonNull(channel).close();
        }
    }
}
