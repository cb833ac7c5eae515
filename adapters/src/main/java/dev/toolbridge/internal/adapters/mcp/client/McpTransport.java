package dev.toolbridge.internal.adapters.mcp.client;

import dev.toolbridge.internal.adapters.mcp.RequestId;
import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** One connection to an MCP server. Used on the loop, and calls its listener there. */
public interface McpTransport {
    /**
     * Sends a message. {@code headers} are for transports that have them.
     *
     * @return a future that fails with a {@link CallException} if the message was not delivered or, for a request, if
     *     its answer can no longer come; kind {@code UNAVAILABLE} promises that the server did not act on it
     */
    CompletableFuture<?> send(RpcMessage message, Map<String, String> headers);

    /** Whether requests are HTTP exchanges of their own, with headers, which end when they are abandoned. */
    default boolean isStreamableHttp() {
        return false;
    }

    /** Nobody waits for the answer to {@code request} any more. */
    default void abandon(RequestId request) {}

    /** The handshake is done, so the server may now send messages of its own accord. */
    default void established() {}

    /** The future never fails, and completes once a child process and all its descendants are gone. */
    CompletableFuture<Void> close();

    interface TransportListener {
        /** Takes a JSON-RPC message or batch, and the request on whose stream it came, if the transport knows. */
        void received(JsonNode json, @Nullable RequestId related);

        /** Takes what could not be parsed: a banner, or a message that is malformed or too large, or both its ends. */
        void unreadable(String problem, byte[] sample);

        /** The server has shown that it speaks this transport, so a failure here says more than those of others that were tried. */
        void transportConfirmed();

        /** The server had no way to send notifications until now. */
        void missedNotifications();

        /** Requests under way may still be answered, but new ones need a new connection. */
        void stale(String reason);

        /** Nothing more will arrive. */
        void closed(String reason);
    }

    /** Opens connections of one kind to one server. */
    interface Dialer {
        /** Returns at once; what is sent before the connection is up waits for it. */
        McpTransport dial(TransportListener listener);
    }
}
