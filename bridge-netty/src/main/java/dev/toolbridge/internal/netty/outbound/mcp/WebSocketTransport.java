package dev.toolbridge.internal.netty.outbound.mcp;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import dev.toolbridge.internal.adapters.mcp.client.McpTransport;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.netty.net.OrderedParser;
import dev.toolbridge.internal.netty.net.WebSocketMessages;
import dev.toolbridge.internal.netty.net.client.ClientResponse;
import dev.toolbridge.internal.netty.net.client.Credentials;
import dev.toolbridge.internal.netty.net.client.HttpOrigin;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpClientCodec;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpObjectAggregator;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.websocketx.CloseWebSocketFrame;
import io.netty.handler.codec.http.websocketx.TextWebSocketFrame;
import io.netty.handler.codec.http.websocketx.WebSocketClientHandshaker;
import io.netty.handler.codec.http.websocketx.WebSocketClientHandshakerFactory;
import io.netty.handler.codec.http.websocketx.WebSocketCloseStatus;
import io.netty.handler.codec.http.websocketx.WebSocketVersion;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** An MCP server over a WebSocket, one message a text frame. */
final class WebSocketTransport extends WebSocketMessages implements McpTransport {
    private static final String SUBPROTOCOL = "mcp";
    private static final Duration KEEP_ALIVE = Duration.ofSeconds(30);
    private static final int MAX_HANDSHAKE_BYTES = 64 * 1024;

    private final RemoteServer remote;
    private final TransportListener listener;

    private final CompletableFuture<Channel> open = new CompletableFuture<>();

    private final OrderedParser parser;
    private @Nullable Channel socket;

    WebSocketTransport(RemoteServer remote, TransportListener listener) {
        this.remote = remote;
        this.listener = listener;
        this.parser = remote.parser(listener, json -> listener.received(json, null));
        // Later, so that even an instant failure finds the listener ready.
        remote.loop().execute(() -> connect(0));
    }

    private void connect(int repeats) {
        Credentials credentials = remote.credentials();
        CompletableFuture<String> authorization =
                credentials == null ? completedFuture("") : credentials.authorization();
        authorization
                .thenCompose(value -> remote.connector()
                        .connect(HttpOrigin.of(remote.url()))
                        .thenAccept(channel -> {
                            if (open.isDone()) {
                                channel.close();
                            } else {
                                handshake(channel, value, repeats);
                            }
                        }))
                .exceptionally(failure -> {
                    closed(false, CallException.from(failure).getMessage());
                    return null;
                });
    }

    private void handshake(Channel channel, String authorization, int repeats) {
        socket = channel;
        HttpHeaders headers = new DefaultHttpHeaders()
                .set(HttpHeaderNames.HOST, HttpOrigin.of(remote.url()).authority());
        remote.headers().forEach(headers::set);
        if (!authorization.isEmpty()) {
            headers.set(HttpHeaderNames.AUTHORIZATION, authorization);
        }
        int maxBytes = remote.limits().maxBytes();
        // No Origin header: the bridge is not a web page, and servers refuse origins that they do not know.
        WebSocketClientHandshaker handshaker = WebSocketClientHandshakerFactory.newHandshaker(
                remote.url(),
                WebSocketVersion.V13,
                SUBPROTOCOL,
                false,
                headers,
                maxBytes,
                true,
                false,
                -1,
                false,
                false);
        channel.pipeline()
                .addLast(
                        new HttpClientCodec(),
                        new HttpObjectAggregator(MAX_HANDSHAKE_BYTES),
                        new Upgrade(handshaker, authorization, repeats));
        handshaker.handshake(channel).addListener(ChannelFutureListener.CLOSE_ON_FAILURE);
    }

    @Override
    public CompletableFuture<?> send(RpcMessage message, Map<String, String> headers) {
        return open.thenAccept(channel -> {
            if (channel.bytesBeforeWritable() > remote.limits().maxBytes()) {
                throw new CallException(CallException.Kind.OVERLOADED, "it is not reading its messages");
            }
            channel.writeAndFlush(new TextWebSocketFrame(Unpooled.wrappedBuffer(Json.bytes(message.toJson()))));
        });
    }

    @Override
    protected void message(byte[] utf8) {
        parser.add(utf8);
    }

    @Override
    protected void closed(boolean deliberate, String reason) {
        parser.afterPending(() -> listener.closed(reason));
    }

    @Override
    public CompletableFuture<Void> close() {
        open.completeExceptionally(new CallException(CallException.Kind.UNAVAILABLE, "its connection was closed"));
        if (socket != null) {
            if (!open.isCompletedExceptionally()) {
                socket.writeAndFlush(new CloseWebSocketFrame(WebSocketCloseStatus.NORMAL_CLOSURE));
            }
            socket.close();
        }
        return completedFuture(null);
    }

    /** Waits for the answer to the opening request. A refused socket is left behind, and another may be opened. */
    private final class Upgrade extends SimpleChannelInboundHandler<FullHttpResponse> {
        private final WebSocketClientHandshaker handshaker;
        private final String authorization;
        private final int repeats;
        private boolean challenged;

        Upgrade(WebSocketClientHandshaker handshaker, String authorization, int repeats) {
            this.handshaker = handshaker;
            this.authorization = authorization;
            this.repeats = repeats;
        }

        @Override
        public void channelInactive(ChannelHandlerContext context) {
            if (!challenged) {
                closed(false, "the WebSocket closed");
            }
        }

        @Override
        public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
            context.close();
        }

        @Override
        protected void channelRead0(ChannelHandlerContext context, FullHttpResponse response) {
            Credentials credentials = remote.credentials();
            CompletableFuture<?> retry =
                    credentials == null ? null : credentials.review(response, authorization, repeats);
            if (retry != null) {
                challenged = true;
                context.close();
                retry.whenComplete((done, failure) -> {
                    if (failure == null) {
                        connect(repeats + 1);
                    } else {
                        closed(false, CallException.from(failure).getMessage());
                    }
                });
                return;
            }
            if (!response.status().equals(HttpResponseStatus.SWITCHING_PROTOCOLS)) {
                closed(
                        false,
                        RemoteServer.refusal(new ClientResponse(response, new byte[0]))
                                .getMessage());
                return;
            }
            // Many servers speak MCP without confirming the subprotocol.
            if (!response.headers().contains(HttpHeaderNames.SEC_WEBSOCKET_PROTOCOL)) {
                response.headers().set(HttpHeaderNames.SEC_WEBSOCKET_PROTOCOL, SUBPROTOCOL);
            }
            handshaker.finishHandshake(context.channel(), response);
            install(context.pipeline(), remote.limits().maxBytes(), KEEP_ALIVE);
            context.pipeline().remove(this);
            open.complete(context.channel());
        }
    }
}
