package dev.toolbridge.internal.netty.outbound.oauth;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.netty.net.NettyLoop;
import dev.toolbridge.internal.netty.net.client.HttpOrigin;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.util.NetUtil;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The loopback port that a browser is sent back to. It lasts as long as its loop. */
final class RedirectListener {
    private static final int MAX_HEAD_BYTES = 64 * 1024;

    /** Takes a request's target. Returns how the login ends, or null if the request is not its answer. */
    interface Receiver {
        @Nullable
        CompletableFuture<?> receive(String target);
    }

    private RedirectListener() {}

    /** Listens at {@code wanted}, or on a free port for null. Completes with the redirect URI. */
    static CompletableFuture<URI> open(NettyLoop loop, @Nullable URI wanted, Receiver receiver) {
        InetAddress literal = wanted == null
                ? null
                : NetUtil.createInetAddressFromIpAddressString(
                        HttpOrigin.of(wanted).host());
        InetSocketAddress address = new InetSocketAddress(
                requireNonNullElse(literal, NetUtil.LOCALHOST4),
                wanted == null ? 0 : HttpOrigin.of(wanted).port());
        ChannelFuture binding = loop.serverBootstrap()
                .childHandler(new ChannelInitializer<>() {
                    @Override
                    protected void initChannel(Channel channel) {
                        channel.pipeline()
                                .addLast(
                                        new HttpServerCodec(MAX_HEAD_BYTES, MAX_HEAD_BYTES, MAX_HEAD_BYTES),
                                        new Page(receiver));
                    }
                })
                .bind(address);
        CompletableFuture<URI> bound = new CompletableFuture<>();
        binding.addListener(done -> {
            if (done.isSuccess()) {
                int port = ((InetSocketAddress) binding.channel().localAddress()).getPort();
                bound.complete(wanted != null ? wanted : URI.create("http://127.0.0.1:" + port + "/callback"));
            } else {
                bound.completeExceptionally(new OAuthException(
                        "cannot listen for the browser on " + NetUtil.toSocketAddressString(address) + ": "
                                + String.valueOf(done.cause().getMessage()).replaceFirst(".*: ", "")));
            }
        });
        return bound;
    }

    private static final class Page extends SimpleChannelInboundHandler<HttpObject> {
        private final Receiver receiver;

        Page(Receiver receiver) {
            this.receiver = receiver;
        }

        @Override
        protected void channelRead0(ChannelHandlerContext context, HttpObject part) {
            if (!(part instanceof HttpRequest request)) {
                return;
            }
            CompletableFuture<?> outcome = receiver.receive(request.uri());
            if (outcome == null) {
                show(context, HttpResponseStatus.BAD_REQUEST, "This is not the answer that Toolbridge is waiting for.");
                return;
            }
            outcome.whenComplete((done, failure) -> show(
                    context,
                    failure == null ? HttpResponseStatus.OK : HttpResponseStatus.BAD_REQUEST,
                    failure == null
                            ? "Toolbridge is logged in. You can close this tab."
                            : "The login failed. The terminal says why."));
        }

        private static void show(ChannelHandlerContext context, HttpResponseStatus status, String text) {
            FullHttpResponse response = new DefaultFullHttpResponse(
                    HttpVersion.HTTP_1_1, status, Unpooled.wrappedBuffer((text + "\n").getBytes(UTF_8)));
            response.headers()
                    .set(HttpHeaderNames.CONTENT_TYPE, "text/plain; charset=utf-8")
                    .set(HttpHeaderNames.CACHE_CONTROL, "no-store")
                    .set(HttpHeaderNames.CONNECTION, "close")
                    .setInt(HttpHeaderNames.CONTENT_LENGTH, response.content().readableBytes());
            context.writeAndFlush(response).addListener(ChannelFutureListener.CLOSE);
        }

        @Override
        public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
            context.close();
        }
    }
}
