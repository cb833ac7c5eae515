package dev.toolbridge.internal.netty.net.server;

import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.netty.net.DeferredFlushes;
import dev.toolbridge.internal.netty.net.JsonLimits;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelInitializer;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.handler.ssl.SslContext;
import java.net.InetSocketAddress;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Listens on one address and serves a {@link Router}. Belongs to the loop. */
public final class HttpServer {
    private static final int MAX_LINE_BYTES = 16 * 1024;
    private static final int MAX_HEADER_BYTES = 64 * 1024;
    private static final int MAX_CHUNK_BYTES = 64 * 1024;
    private static final Duration SWEEP_INTERVAL = Duration.ofSeconds(5);

    final Loop loop;
    final Router router;
    final BrowserGuard guard;
    final Gatekeeper gatekeeper;
    final @Nullable SslContext tls;
    final PublicAddress publicAddress;
    final JsonLimits limits;
    final Duration keepAlive;
    final UnreadAnswers unread = new UnreadAnswers();

    private final Set<ServerConnection> connections = new HashSet<>();
    private final Set<Channel> channels = new HashSet<>();

    private @Nullable Channel listener;
    private boolean stopping;

    /** {@code keepAlive} is how long a stream may be silent before it is sent a sign of life */
    public HttpServer(
            Loop loop,
            Router router,
            BrowserGuard guard,
            Gatekeeper gatekeeper,
            JsonLimits limits,
            Duration keepAlive,
            @Nullable SslContext tls,
            @Nullable URI publicUrl) {
        this.publicAddress = new PublicAddress(publicUrl, tls != null);
        this.gatekeeper = gatekeeper;
        this.tls = tls;
        this.loop = loop;
        this.router = router;
        this.guard = guard;
        this.limits = limits;
        this.keepAlive = keepAlive;
    }

    /** Completes with the address that was bound, or fails with the {@link IOException} that prevented it. */
    public CompletableFuture<InetSocketAddress> listen(ServerBootstrap bootstrap, InetSocketAddress address) {
        loop.assertInLoop();
        CompletableFuture<InetSocketAddress> bound = new CompletableFuture<>();
        ChannelFuture binding = bootstrap
                .childHandler(new ChannelInitializer<>() {
                    @Override
                    protected void initChannel(Channel channel) {
                        accept(channel);
                    }
                })
                .bind(address);
        binding.addListener(done -> {
            if (done.isSuccess()) {
                listener = binding.channel();
                sweep();
                bound.complete((InetSocketAddress) binding.channel().localAddress());
            } else {
                bound.completeExceptionally(done.cause());
            }
        });
        return bound;
    }

    void accept(Channel channel) {
        if (tls != null) {
            channel.pipeline().addLast(tls.newHandler(channel.alloc()));
        }
        ServerConnection connection = new ServerConnection(this, channel);
        channel.pipeline()
                .addLast(
                        new DeferredFlushes(),
                        new HttpServerCodec(MAX_LINE_BYTES, MAX_HEADER_BYTES, MAX_CHUNK_BYTES),
                        connection);
        channels.add(channel);
        connections.add(connection);
        channel.closeFuture().addListener(closed -> {
            channels.remove(channel);
            connections.remove(connection);
        });
    }

    /** One timer for all connections costs a request nothing. */
    void sweep() {
        List.copyOf(connections).forEach(connection -> connection.closeIfStalled(SWEEP_INTERVAL));
        loop.schedule(SWEEP_INTERVAL, this::sweep);
    }

    void upgraded(ServerConnection connection) {
        connections.remove(connection);
    }

    public int openConnections() {
        return channels.size();
    }

    boolean isStopping() {
        return stopping;
    }

    /** Accepts no more connections. Those that are open end after their current request. */
    public void stopListening() {
        stopping = true;
        if (listener != null) {
            listener.close();
        }
    }

    /** Closes each connection once its answer has left. */
    public CompletableFuture<?> closeConnections() {
        List<CompletableFuture<Boolean>> closed = new ArrayList<>();
        for (Channel channel : List.copyOf(channels)) {
            CompletableFuture<Boolean> one = new CompletableFuture<>();
            channel.closeFuture().addListener(done -> one.complete(true));
            ServerConnection connection = channel.pipeline().get(ServerConnection.class);
            if (connection == null || !connection.owesAnswer()) {
                channel.writeAndFlush(Unpooled.EMPTY_BUFFER).addListener(ChannelFutureListener.CLOSE);
            }
            closed.add(one);
        }
        return Futures.all(closed);
    }
}
