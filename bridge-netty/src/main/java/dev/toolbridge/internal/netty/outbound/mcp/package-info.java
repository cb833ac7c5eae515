/** The four transports over which the bridge reaches MCP servers. Start at {@link dev.toolbridge.internal.netty.outbound.mcp.McpSources}. */
@NullMarked
package dev.toolbridge.internal.netty.outbound.mcp;

import org.jspecify.annotations.NullMarked;
