/**
 * The bridge as an MCP server, in both eras and for any transport. Start at
 * {@link dev.toolbridge.internal.adapters.mcp.server.McpServer}. Everything here belongs to the loop.
 */
@NullMarked
package dev.toolbridge.internal.adapters.mcp.server;

import org.jspecify.annotations.NullMarked;
