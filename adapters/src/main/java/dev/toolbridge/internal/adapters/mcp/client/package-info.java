/**
 * The bridge as an MCP client, in both eras and over any transport. Start at
 * {@link dev.toolbridge.internal.adapters.mcp.client.McpSource}; a transport implements
 * {@link dev.toolbridge.internal.adapters.mcp.client.McpTransport}.
 */
@NullMarked
package dev.toolbridge.internal.adapters.mcp.client;

import org.jspecify.annotations.NullMarked;
