/** The four transports over which MCP hosts reach the bridge. */
@NullMarked
package dev.toolbridge.internal.netty.inbound.mcp;

import org.jspecify.annotations.NullMarked;
