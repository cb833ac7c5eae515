package dev.toolbridge.internal.adapters.mcp.client;

import dev.toolbridge.internal.adapters.mcp.Revision;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/**
 * How to reach one MCP server.
 *
 * @param address a digest of its URL or command
 * @param dialers the transports to try, in order
 * @param pinned the revision to speak; null to detect it
 * @param isolation null for one connection that all callers share
 * @param clientInfo the bridge's name and version
 */
public record UpstreamSettings(
        String name,
        String address,
        List<McpTransport.Dialer> dialers,
        @Nullable Revision pinned,
        Duration startTimeout,
        @Nullable Isolation isolation,
        ObjectNode clientInfo) {

    /** A connection for each caller, at most {@code maxConnections} of them, each closed after {@code idleTimeout}. */
    public record Isolation(int maxConnections, Duration idleTimeout) {}
}
