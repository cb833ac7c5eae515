package dev.toolbridge.internal.netty.client;

import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.netty.io.NettyLoop;
import io.netty.bootstrap.Bootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.ConnectTimeoutException;
import io.netty.handler.ssl.NotSslRecordException;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslHandler;
import io.netty.util.NetUtil;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Opens TCP connections, with TLS where the site asks for it. Name lookups happen off the loop. */
public final class Connector {
    private static final int CONNECT_TIMEOUT_MILLIS = 10_000;

    private final NettyLoop loop;
    private final @Nullable Path trustedCertificates;
    private @Nullable CompletableFuture<SslContext> tls;

    /** {@code trustedCertificates} is a PEM file to trust in place of the JDK's authorities */
    public Connector(NettyLoop loop, @Nullable Path trustedCertificates) {
        this.loop = loop;
        this.trustedCertificates = trustedCertificates;
    }

    /** Fails with a {@link CallException} of kind {@code UNAVAILABLE}. */
    public CompletableFuture<Channel> connect(Site site) {
        InetAddress literal = NetUtil.createInetAddressFromIpAddressString(site.bareHost());
        CompletableFuture<List<InetAddress>> addresses = literal != null
                ? completedFuture(List.of(literal))
                : loop.offload(() -> List.of(InetAddress.getAllByName(site.host())));
        CompletableFuture<Channel> connected = site.secure()
                ? tls().thenCompose(context -> addresses
                        .thenCompose(all -> connectToAny(all, site))
                        .thenCompose(channel -> secure(channel, site, context)))
                : addresses.thenCompose(all -> connectToAny(all, site));
        return connected.exceptionally(failure -> {
            throw new CallException(
                    CallException.Kind.UNAVAILABLE, "cannot connect to " + site.authority() + ": " + describe(failure));
        });
    }

    /** {@code localhost} often has two addresses, of which a server listens on one. */
    private CompletableFuture<Channel> connectToAny(List<InetAddress> addresses, Site site) {
        return loop.clientBootstrap().thenCompose(bootstrap -> connectToFirst(bootstrap, addresses, site));
    }

    private CompletableFuture<Channel> connectToFirst(Bootstrap bootstrap, List<InetAddress> addresses, Site site) {
        CompletableFuture<Channel> connected = new CompletableFuture<>();
        ChannelFuture attempt = bootstrap
                .option(ChannelOption.CONNECT_TIMEOUT_MILLIS, CONNECT_TIMEOUT_MILLIS)
                .disableResolver()
                .handler(new ChannelInitializer<>() {
                    @Override
                    protected void initChannel(Channel channel) {}
                })
                .connect(new InetSocketAddress(addresses.get(0), site.port()));
        attempt.addListener(done -> {
            if (done.isSuccess()) {
                connected.complete(attempt.channel());
            } else if (addresses.size() > 1) {
                Futures.forward(connectToAny(addresses.subList(1, addresses.size()), site), connected);
            } else {
                connected.completeExceptionally(done.cause());
            }
        });
        return connected;
    }

    private CompletableFuture<SslContext> tls() {
        if (tls == null || tls.isCompletedExceptionally()) {
            tls = loop.offload(() -> {
                SslContextBuilder builder = SslContextBuilder.forClient().endpointIdentificationAlgorithm("HTTPS");
                return (trustedCertificates == null ? builder : builder.trustManager(trustedCertificates.toFile()))
                        .build();
            });
        }
        return tls;
    }

    private static CompletableFuture<Channel> secure(Channel channel, Site site, SslContext context) {
        CompletableFuture<Channel> secured = new CompletableFuture<>();
        SslHandler handler = context.newHandler(channel.alloc(), site.bareHost(), site.port());
        // The handshake's future reports the failure; unhandled, Netty would also log its stack trace.
        ChannelHandler quiet = new ChannelInboundHandlerAdapter() {
            @Override
            public void exceptionCaught(ChannelHandlerContext ignored, Throwable cause) {
                channel.close();
            }
        };
        channel.pipeline().addLast(handler, quiet);
        handler.handshakeFuture().addListener(done -> {
            if (done.isSuccess()) {
                channel.pipeline().remove(quiet);
                secured.complete(channel);
            } else {
                channel.close();
                secured.completeExceptionally(done.cause());
            }
        });
        return secured;
    }

    private static String describe(Throwable failure) {
        Throwable cause = Futures.unwrap(failure);
        if (cause instanceof UnknownHostException) {
            return "unknown host";
        }
        if (cause instanceof ConnectTimeoutException) {
            return "timed out";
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
