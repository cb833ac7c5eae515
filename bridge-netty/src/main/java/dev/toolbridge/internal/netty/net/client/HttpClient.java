package dev.toolbridge.internal.netty.net.client;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.Loop;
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
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * HTTP/2 where a server with TLS offers it, and HTTP/1.1 elsewhere, over pooled connections. Belongs to the loop.
 *
 * <p>A request is sent again only if the server is known not to have acted on it. Redirects are followed within a site
 * and never beyond it, since the headers may hold credentials.
 */
public final class HttpClient {
    private static final int MAX_REDIRECTS = 5;
    /** How often a request that the server will not take is offered again, after a delay that doubles. */
    private static final int MAX_REFUSALS = 6;

    private static final Duration REFUSAL_DELAY = Duration.ofMillis(10);
    /** Most clients have one origin, but a login server can name any number. */
    private static final int MAX_ORIGINS = 64;

    private final Loop loop;
    private final Function<HttpOrigin, ConnectionPool> newPool;
    private final JsonLimits limits;
    private final @Nullable Credentials credentials;
    private final Map<HttpOrigin, ConnectionPool> pools = new HashMap<>();
    private final Set<Transfer> transfers = new HashSet<>();
    private boolean closed;

    public HttpClient(NettyLoop loop, Connector connector, JsonLimits limits) {
        this(loop, connector, limits, null);
    }

    /** Every request carries {@code credentials}, so such a client is for one site only. */
    public HttpClient(NettyLoop loop, Connector connector, JsonLimits limits, @Nullable Credentials credentials) {
        this(
                loop,
                site -> new ConnectionPool(
                        loop, site, connector.offersHttp2(site), http2 -> connector.connect(site, http2)),
                limits,
                credentials);
    }

    HttpClient(
            Loop loop,
            Function<HttpOrigin, ConnectionPool> newPool,
            JsonLimits limits,
            @Nullable Credentials credentials) {
        this.credentials = credentials;
        this.loop = loop;
        this.newPool = newPool;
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
        pools.values().forEach(ConnectionPool::close);
    }

    private ConnectionPool poolOf(HttpOrigin site) {
        ConnectionPool pool = pools.get(site);
        if (pool != null) {
            return pool;
        }
        if (pools.size() >= MAX_ORIGINS) {
            pools.values().removeIf(ConnectionPool::closeUnlessAwaited);
        }
        pool = newPool.apply(site);
        if (closed) {
            pool.close();
        }
        pools.put(site, pool);
        return pool;
    }

    /** One request, through its redirects and challenges. Its handler hears nothing once it has ended, failed or been aborted. */
    public final class Transfer implements RequestChannel.Listener, ConnectionPool.Borrower {
        private final ResponseHandler handler;
        private final Reservation memory;
        private ClientRequest request;
        private @Nullable ClientRequest redirect;
        private @Nullable ConnectionPool awaited;
        private @Nullable RequestChannel connection;
        private int refusals;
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
            awaited = poolOf(request.site);
            awaited.acquire(this);
        }

        @Override
        public void acquired(RequestChannel taken) {
            awaited = null;
            if (!transfers.contains(this)) {
                taken.close();
                return;
            }
            connection = taken;
            FullHttpRequest encoded;
            try {
                encoded = request.encode();
                if (!authorization.isEmpty()) {
                    encoded.headers().set(HttpHeaderNames.AUTHORIZATION, authorization);
                }
            } catch (IllegalArgumentException e) {
                // Netty's message may quote a secret.
                failed(new CallException(
                        CallException.Kind.UNAVAILABLE, "its URL or its token has a character that HTTP forbids"));
                return;
            }
            taken.send(encoded, this);
        }

        @Override
        public void unprocessed(boolean serving) {
            connection = null;
            if (!serving && ++refusals > MAX_REFUSALS) {
                failed(new CallException(
                        CallException.Kind.UNAVAILABLE, request.site.authority() + " refuses to take the request"));
                return;
            }
            loop.schedule(serving ? Duration.ZERO : REFUSAL_DELAY.multipliedBy(1L << (refusals - 1)), () -> {
                if (transfers.contains(this)) {
                    connect();
                }
            });
        }

        /** Stops or resumes reading the response, for a consumer that is behind. */
        public void setPaused(boolean paused) {
            if (connection != null) {
                connection.setPaused(paused);
            }
        }

        /** Gives the response up, closing its stream or connection if it is not complete. Returns false if it was over. */
        public boolean abort() {
            disconnect();
            memory.close();
            return transfers.remove(this);
        }

        private void disconnect() {
            if (awaited != null) {
                awaited.cancel(this);
                awaited = null;
            }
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
            long backlog = connection == null ? 0 : connection.backlogLimit();
            try {
                memory.resize((request.body == null ? 0 : request.body.length)
                        + ByteCollector.peakBytes(buffered())
                        + backlog);
            } catch (InsufficientMemoryException e) {
                throw CallException.insufficientMemory(buffered() + backlog == 0 ? "the request" : "the reply", e);
            }
        }

        @Override
        public void end() {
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
