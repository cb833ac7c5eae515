package dev.toolbridge.internal.netty.net.client;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.memory.InsufficientMemoryException;
import dev.toolbridge.internal.core.memory.Reservation;
import dev.toolbridge.internal.netty.net.ByteCollector;
import dev.toolbridge.internal.netty.net.JsonLimits;
import dev.toolbridge.internal.netty.net.NettyLoop;
import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.http.FullHttpRequest;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpResponse;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * HTTP/1.1 with pooled connections. Belongs to the loop.
 *
 * <p>A request takes an idle connection or opens one, so the calls in flight bound the connections. Redirects are
 * followed within a site and never beyond it, since the headers may hold credentials.
 */
public final class HttpClient {
    /** Shorter than servers' usual five seconds, so that a request is not written as the server closes. */
    private static final Duration IDLE_LIMIT = Duration.ofSeconds(4);

    private static final int MAX_REDIRECTS = 5;

    private final NettyLoop loop;
    private final Connector connector;
    private final JsonLimits limits;
    private final @Nullable Credentials credentials;
    /** Most recently used first. */
    private final Map<HttpOrigin, Deque<ClientConnection>> idle = new HashMap<>();

    private final Set<Transfer> transfers = new HashSet<>();
    private boolean sweeping;
    private boolean closed;

    public HttpClient(NettyLoop loop, Connector connector, JsonLimits limits) {
        this(loop, connector, limits, null);
    }

    /** Every request carries {@code credentials}, so such a client is for one site only. */
    public HttpClient(NettyLoop loop, Connector connector, JsonLimits limits, @Nullable Credentials credentials) {
        this.credentials = credentials;
        this.loop = loop;
        this.connector = connector;
        this.limits = limits;
    }

    /** Streams the response to {@code handler}. */
    public Transfer send(ClientRequest request, ResponseHandler handler) {
        loop.assertInLoop();
        Transfer transfer = new Transfer(request, handler);
        transfers.add(transfer);
        try {
            transfer.reserve();
        } catch (CallException full) {
            loop.execute(() -> transfer.failed(full));
            return transfer;
        }
        transfer.start();
        return transfer;
    }

    /** The whole response, whatever its status. Fails with a {@link CallException}. */
    public CompletableFuture<ClientResponse> fetch(ClientRequest request, Cancellation cancellation) {
        ResponseCollector collector = new ResponseCollector(limits);
        Transfer transfer = send(request, collector);
        cancellation.onCancel(transfer::failed);
        return collector.reply();
    }

    /** Fails the transfers under way and closes every connection. */
    public void close() {
        closed = true;
        List.copyOf(transfers)
                .forEach(transfer ->
                        transfer.failed(new CallException(CallException.Kind.LOST, "the bridge is shutting down")));
        idle.values().forEach(connections -> connections.forEach(ClientConnection::close));
        idle.clear();
    }

    private void release(HttpOrigin site, ClientConnection connection) {
        if (closed) {
            connection.close();
            return;
        }
        idle.computeIfAbsent(site, key -> new ArrayDeque<>()).addFirst(connection);
        sweepLater();
    }

    private void sweepLater() {
        if (!sweeping && !idle.isEmpty()) {
            sweeping = true;
            loop.schedule(IDLE_LIMIT, () -> {
                sweeping = false;
                idle.values()
                        .forEach(connections -> connections.removeIf(connection -> connection.closeIfIdle(IDLE_LIMIT)));
                idle.values().removeIf(Deque::isEmpty);
                sweepLater();
            });
        }
    }

    private @Nullable ClientConnection takeIdle(HttpOrigin site) {
        Deque<ClientConnection> connections = idle.get(site);
        while (connections != null && !connections.isEmpty()) {
            ClientConnection connection = connections.removeFirst();
            if (!connection.closeIfIdle(IDLE_LIMIT)) {
                return connection;
            }
        }
        return null;
    }

    /** One request, through its redirects and challenges. Its handler hears nothing once it has ended, failed or been aborted. */
    public final class Transfer implements ResponseHandler {
        private final ResponseHandler handler;
        private final Reservation memory;
        private ClientRequest request;
        private @Nullable ClientRequest redirect;
        private @Nullable ClientConnection connection;
        private int redirects;
        private String authorization = "";
        private int repeats;

        private Transfer(ClientRequest request, ResponseHandler handler) {
            this.request = request;
            this.handler = handler;
            this.memory = request.payer == null ? limits.budget().openForSource() : request.payer.fork();
        }

        private void start() {
            if (credentials == null) {
                connect();
                return;
            }
            credentials.authorization().thenAccept(value -> {
                authorization = value;
                if (transfers.contains(this)) {
                    connect();
                }
            });
        }

        private void connect() {
            HttpOrigin site = request.site;
            ClientConnection pooled = takeIdle(site);
            if (pooled != null) {
                write(pooled);
                return;
            }
            connector.connect(site).whenComplete((channel, failure) -> {
                if (failure != null) {
                    failed(CallException.from(failure));
                } else if (transfers.contains(this)) {
                    write(new ClientConnection(loop, channel, site));
                } else {
                    channel.close();
                }
            });
        }

        private void write(ClientConnection taken) {
            connection = taken;
            FullHttpRequest encoded = request.encode();
            if (!authorization.isEmpty()) {
                encoded.headers().set(HttpHeaderNames.AUTHORIZATION, authorization);
            }
            taken.send(encoded, this);
        }

        /** Stops or resumes reading the response, for a consumer that is behind. */
        public void setPaused(boolean paused) {
            if (connection != null) {
                connection.setPaused(paused);
            }
        }

        /** Gives the response up, closing its connection if it is not complete. Returns false if it was over. */
        public boolean abort() {
            disconnect();
            memory.close();
            return transfers.remove(this);
        }

        private void disconnect() {
            if (connection != null) {
                connection.close();
                connection = null;
            }
        }

        @Override
        public void head(HttpResponse head) {
            redirect = redirects < MAX_REDIRECTS ? request.redirected(head) : null;
            if (redirect != null) {
                return;
            }
            CompletableFuture<?> renewed =
                    credentials == null ? null : credentials.review(head, authorization, repeats);
            if (renewed == null) {
                handler.head(head);
                return;
            }
            disconnect();
            repeats++;
            renewed.whenComplete((done, failure) -> {
                if (failure == null) {
                    start();
                } else {
                    failed(CallException.from(failure));
                }
            });
        }

        @Override
        public void data(ByteBuf piece) {
            if (redirect == null) {
                handler.data(piece);
                reserve();
            }
        }

        @Override
        public long buffered() {
            return handler.buffered();
        }

        private void reserve() {
            try {
                memory.resize((request.body == null ? 0 : request.body.length) + ByteCollector.peakBytes(buffered()));
            } catch (InsufficientMemoryException e) {
                throw CallException.insufficientMemory(buffered() == 0 ? "the request" : "the reply", e);
            }
        }

        @Override
        public void end() {
            if (connection != null && connection.isReusable()) {
                release(request.site, connection);
            }
            connection = null;
            if (redirect != null) {
                redirects++;
                request = redirect;
                start();
            } else if (transfers.remove(this)) {
                memory.close();
                handler.end();
            }
        }

        @Override
        public void failed(CallException cause) {
            if (abort()) {
                handler.failed(cause);
            }
        }
    }
}
