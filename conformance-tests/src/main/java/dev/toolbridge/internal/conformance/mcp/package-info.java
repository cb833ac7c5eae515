/** Is this MCP server fit for function calling? Start at {@link dev.toolbridge.internal.conformance.mcp.McpSuite}. */
@NullMarked
package dev.toolbridge.internal.conformance.mcp;

import org.jspecify.annotations.NullMarked;
