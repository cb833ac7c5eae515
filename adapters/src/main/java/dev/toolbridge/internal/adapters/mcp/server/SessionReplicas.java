package dev.toolbridge.internal.adapters.mcp.server;

import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import java.util.concurrent.CompletableFuture;

/** The copies of a {@link HostSession} on other replicas. */
public interface SessionReplicas {
    /** Tells them that the session's settings have changed. Never fails: what cannot be told now is told later. */
    CompletableFuture<Void> save();

    /** Gives them a message of the host that is, or may be, about one of their calls. */
    CompletableFuture<Void> passOn(RpcMessage message);
}
