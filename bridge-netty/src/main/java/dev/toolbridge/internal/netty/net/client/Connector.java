package dev.toolbridge.internal.netty.net.client;

import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.netty.net.NettyLoop;
import io.netty.bootstrap.Bootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.ConnectTimeoutException;
import io.netty.channel.epoll.EpollChannelOption;
import io.netty.channel.socket.nio.NioChannelOption;
import io.netty.handler.proxy.ProxyConnectException;
import io.netty.handler.proxy.ProxyHandler;
import io.netty.handler.ssl.ApplicationProtocolNames;
import io.netty.handler.ssl.NotSslRecordException;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslHandler;
import io.netty.handler.ssl.SslProvider;
import io.netty.util.NetUtil;
import io.netty.util.concurrent.Future;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLParameters;
import jdk.net.ExtendedSocketOptions;
import org.jspecify.annotations.Nullable;

/**
 * Opens TCP connections, with TLS where the site asks for it. Name lookups happen off the loop. Connections of one
 * connector resume each other's TLS sessions.
 */
public final class Connector {
    private static final int CONNECT_TIMEOUT_MILLIS = 10_000;
    /** Probes keep gateways from forgetting a silent connection, and show within 90 seconds that its peer is gone. */
    private static final int KEEP_ALIVE_IDLE_SECONDS = 30;

    private static final int KEEP_ALIVE_INTERVAL_SECONDS = 10;
    private static final int KEEP_ALIVE_PROBES = 6;

    record Connected(Channel channel, boolean http2) {}

    private final NettyLoop loop;
    private final @Nullable Path trustedCertificates;
    private @Nullable CompletableFuture<SslContext> tls;

    /** {@code trustedCertificates} is a PEM file to trust in place of the JDK's authorities */
    public Connector(NettyLoop loop, @Nullable Path trustedCertificates) {
        this.loop = loop;
        this.trustedCertificates = trustedCertificates;
    }

    /** A connection for HTTP/1.1. Fails with a {@link CallException} of kind {@code UNAVAILABLE}. */
    public CompletableFuture<Channel> connect(HttpOrigin site) {
        return connect(site, false).thenApply(Connected::channel);
    }

    boolean offersHttp2(HttpOrigin site) {
        return site.secure()
                && !"off".equalsIgnoreCase(loop.environment().variables().get("TOOLBRIDGE_HTTP2"));
    }

    CompletableFuture<Connected> connect(HttpOrigin site, boolean offerHttp2) {
        HttpsProxy proxy;
        try {
            proxy = HttpsProxy.to(site, loop.environment().variables());
        } catch (IllegalArgumentException e) {
            return failedFuture(unreachable(site.authority(), e));
        }
        Supplier<CompletableFuture<Channel>> socket = () -> resolve(proxy == null ? site : proxy.site())
                .thenCompose(all -> connectToAny(all, site, proxy))
                .thenApply(Connector::keptAlive);
        CompletableFuture<Connected> connected = site.secure()
                ? tls().thenCompose(context ->
                        socket.get().thenCompose(channel -> secure(channel, site, context, offerHttp2)))
                : socket.get().thenApply(channel -> new Connected(channel, false));
        return connected.exceptionally(failure -> {
            throw unreachable(site.authority() + (proxy == null ? "" : " through the proxy " + proxy), failure);
        });
    }

    /** A channel ignores the options that are not its transport's, or its platform's. */
    private static Channel keptAlive(Channel channel) {
        channel.setOption(ChannelOption.SO_KEEPALIVE, true);
        channel.setOption(EpollChannelOption.TCP_KEEPIDLE, KEEP_ALIVE_IDLE_SECONDS);
        channel.setOption(EpollChannelOption.TCP_KEEPINTVL, KEEP_ALIVE_INTERVAL_SECONDS);
        channel.setOption(EpollChannelOption.TCP_KEEPCNT, KEEP_ALIVE_PROBES);
        channel.setOption(NioChannelOption.of(ExtendedSocketOptions.TCP_KEEPIDLE), KEEP_ALIVE_IDLE_SECONDS);
        channel.setOption(NioChannelOption.of(ExtendedSocketOptions.TCP_KEEPINTERVAL), KEEP_ALIVE_INTERVAL_SECONDS);
        channel.setOption(NioChannelOption.of(ExtendedSocketOptions.TCP_KEEPCOUNT), KEEP_ALIVE_PROBES);
        return channel;
    }

    private CompletableFuture<List<InetAddress>> resolve(HttpOrigin site) {
        InetAddress literal = NetUtil.createInetAddressFromIpAddressString(site.bareHost());
        return literal != null ? completedFuture(List.of(literal)) : loop.lookUp(site.host());
    }

    /** {@code localhost} often has two addresses, of which a server listens on one. */
    private CompletableFuture<Channel> connectToAny(
            List<InetAddress> addresses, HttpOrigin site, @Nullable HttpsProxy proxy) {
        return loop.clientBootstrap()
                .thenCompose(bootstrap -> {
                    bootstrap
                            .option(ChannelOption.CONNECT_TIMEOUT_MILLIS, CONNECT_TIMEOUT_MILLIS)
                            .disableResolver();
                    return proxy == null
                            ? direct(bootstrap, addresses.get(0), site)
                            : tunnelled(bootstrap, proxy.tunnel(addresses.get(0)), site);
                })
                .exceptionallyCompose(failure -> addresses.size() > 1
                        ? connectToAny(addresses.subList(1, addresses.size()), site, proxy)
                        : failedFuture(failure));
    }

    private static CompletableFuture<Channel> direct(Bootstrap bootstrap, InetAddress address, HttpOrigin site) {
        ChannelFuture attempt = bootstrap.handler(withHandlers()).connect(new InetSocketAddress(address, site.port()));
        return whenDone(attempt, attempt.channel());
    }

    /** The proxy looks the name up: this machine may be unable to. */
    private static CompletableFuture<Channel> tunnelled(Bootstrap bootstrap, ProxyHandler tunnel, HttpOrigin site) {
        ChannelHandler quiet = new Quiet();
        ChannelFuture attempt = bootstrap
                .handler(withHandlers(tunnel, quiet))
                .connect(InetSocketAddress.createUnresolved(site.bareHost(), site.port()));
        return whenDone(attempt, attempt.channel())
                .thenCompose(channel -> whenDone(tunnel.connectFuture(), channel))
                .thenApply(channel -> {
                    channel.pipeline().remove(quiet);
                    return channel;
                });
    }

    private static ChannelHandler withHandlers(ChannelHandler... handlers) {
        return new ChannelInitializer<>() {
            @Override
            protected void initChannel(Channel channel) {
                channel.pipeline().addLast(handlers);
            }
        };
    }

    /** Gives the channel once {@code step} has succeeded, and closes it if that fails. */
    private static CompletableFuture<Channel> whenDone(Future<?> step, Channel channel) {
        CompletableFuture<Channel> outcome = new CompletableFuture<>();
        step.addListener(done -> {
            if (done.isSuccess()) {
                outcome.complete(channel);
            } else {
                if (channel.isActive()) {
                    channel.close();
                }
                outcome.completeExceptionally(done.cause());
            }
        });
        return outcome;
    }

    private CompletableFuture<SslContext> tls() {
        if (tls == null || tls.isCompletedExceptionally()) {
            tls = loop.offload(() -> {
                // The JDK's, since it takes the kinds of certificate, and the renegotiation, that BoringSSL refuses.
                SslContextBuilder builder = SslContextBuilder.forClient()
                        .sslProvider(SslProvider.JDK)
                        .endpointIdentificationAlgorithm("HTTPS");
                return (trustedCertificates == null ? builder : builder.trustManager(trustedCertificates.toFile()))
                        .build();
            });
        }
        return tls;
    }

    private static CompletableFuture<Connected> secure(
            Channel channel, HttpOrigin site, SslContext context, boolean offerHttp2) {
        SslHandler handler = context.newHandler(channel.alloc(), site.bareHost(), site.port());
        SSLEngine engine = handler.engine();
        if (offerHttp2) {
            SSLParameters parameters = engine.getSSLParameters();
            parameters.setApplicationProtocols(
                    new String[] {ApplicationProtocolNames.HTTP_2, ApplicationProtocolNames.HTTP_1_1});
            engine.setSSLParameters(parameters);
        }
        ChannelHandler quiet = new Quiet();
        channel.pipeline().addLast(handler, quiet);
        return whenDone(handler.handshakeFuture(), channel).thenApply(secured -> {
            secured.pipeline().remove(quiet);
            return new Connected(secured, ApplicationProtocolNames.HTTP_2.equals(engine.getApplicationProtocol()));
        });
    }

    /** A handshake's future reports its failure; unhandled, Netty would also log the stack trace. */
    private static final class Quiet extends ChannelInboundHandlerAdapter {
        @Override
        public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
            context.close();
        }
    }

    private static CallException unreachable(String target, Throwable failure) {
        return new CallException(
                CallException.Kind.UNAVAILABLE, "cannot connect to " + target + ": " + describe(failure));
    }

    private static String describe(Throwable failure) {
        Throwable cause = Futures.unwrap(failure);
        if (cause instanceof UnknownHostException) {
            return "unknown host";
        }
        if (cause instanceof ConnectTimeoutException) {
            return "timed out";
        }
        if (cause instanceof ProxyConnectException) {
            // Netty's message begins with both addresses.
            return "it opened no tunnel ("
                    + Excerpt.of(String.valueOf(cause.getMessage()).replaceFirst(".* => [^,]*, ", "")) + ")";
        }
        if (cause instanceof ConnectException) {
            return "connection refused";
        }
        if (cause instanceof NotSslRecordException) {
            return "it does not speak TLS";
        }
        while (cause.getCause() != null) {
            cause = cause.getCause();
        }
        String detail = Excerpt.of(requireNonNullElse(cause.getMessage(), "connection closed"));
        return cause instanceof GeneralSecurityException
                ? "its TLS certificate is not trusted (" + detail + ")"
                : detail;
    }
}
