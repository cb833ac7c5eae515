/** MCP as a dialect: tool definitions, and {@code tools/call} requests with their responses as a history. */
@NullMarked
package dev.toolbridge.internal.adapters.mcp.dialect;

import org.jspecify.annotations.NullMarked;
