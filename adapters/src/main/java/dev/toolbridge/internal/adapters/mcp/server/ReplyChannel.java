package dev.toolbridge.internal.adapters.mcp.server;

import dev.toolbridge.internal.adapters.mcp.RequestId;
import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import org.jspecify.annotations.Nullable;

/** The way back to a host for one request: any number of messages about it, then exactly one end. */
public interface ReplyChannel {
    /** Returns false if the message cannot reach the host. */
    boolean send(RpcMessage message);

    /** Sends a message that a host which is far behind can do without. */
    void offer(RpcMessage message);

    /** Hears that a request sent on this channel has been answered or withdrawn. */
    default void questionEnded(RequestId id) {}

    /** Ends the request with its answer, or with none if it was cancelled. */
    void end(@Nullable RpcMessage answer);
}
