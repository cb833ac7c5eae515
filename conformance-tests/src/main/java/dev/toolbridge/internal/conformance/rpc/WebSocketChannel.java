package dev.toolbridge.internal.conformance.rpc;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.conformance.check.Transcript;
import dev.toolbridge.internal.conformance.wire.Http;
import dev.toolbridge.internal.conformance.wire.Socket;
import java.net.URI;
import java.time.Duration;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A WebSocket, opened with the first message, with one message a frame. */
public final class WebSocketChannel extends DuplexChannel {
    private final Http http;
    private final URI url;
    private @Nullable Socket socket;

    public WebSocketChannel(Http http, URI url, Transcript transcript) {
        super(http.timeout(), transcript);
        this.http = http;
        this.url = url;
    }

    @Override
    public RpcResponse tell(String text, Map<String, String> headers) {
        if (socket == null) {
            socket = http.upgrade(url, "mcp", origin(headers));
        }
        if (socket.isOpen()) {
            transcript.add("sent", text);
            socket.send(text);
        }
        return RpcResponse.receipt(socket.head());
    }

    @Override
    @Nullable
    String next(Duration wait) {
        return requireNonNull(socket).next(wait);
    }

    @Override
    public void close() {
        if (socket != null) {
            socket.close();
        }
    }
}
