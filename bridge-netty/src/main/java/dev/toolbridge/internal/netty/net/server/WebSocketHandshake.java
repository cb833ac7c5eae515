package dev.toolbridge.internal.netty.net.server;

import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.handler.codec.http.DefaultFullHttpRequest;
import io.netty.handler.codec.http.EmptyHttpHeaders;
import io.netty.handler.codec.http.FullHttpRequest;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.websocketx.WebSocketHandshakeException;
import io.netty.handler.codec.http.websocketx.WebSocketServerHandshaker13;

/** The server's half of a WebSocket's opening. */
final class WebSocketHandshake {
    private WebSocketHandshake() {}

    /** Leaves the channel speaking frames, or throws {@link HttpError} for a request that is no handshake. */
    static void answer(
            Channel channel, HttpRequest head, HttpHeaders responseHeaders, String subprotocol, int maxFrameBytes) {
        if (!head.headers().containsValue(HttpHeaderNames.UPGRADE, HttpHeaderValues.WEBSOCKET, true)
                || !"13".equals(head.headers().get(HttpHeaderNames.SEC_WEBSOCKET_VERSION))) {
            responseHeaders
                    .set(HttpHeaderNames.UPGRADE, HttpHeaderValues.WEBSOCKET)
                    .set(HttpHeaderNames.SEC_WEBSOCKET_VERSION, "13");
            throw new HttpError(426, "This route takes a WebSocket handshake");
        }
        FullHttpRequest request = new DefaultFullHttpRequest(
                head.protocolVersion(),
                head.method(),
                head.uri(),
                Unpooled.EMPTY_BUFFER,
                head.headers(),
                EmptyHttpHeaders.INSTANCE);
        try {
            new WebSocketServerHandshaker13(head.uri(), subprotocol, false, maxFrameBytes)
                    .handshake(channel, request, responseHeaders, channel.newPromise());
        } catch (WebSocketHandshakeException e) {
            throw new HttpError(400, "Malformed WebSocket handshake: " + e.getMessage());
        }
    }
}
