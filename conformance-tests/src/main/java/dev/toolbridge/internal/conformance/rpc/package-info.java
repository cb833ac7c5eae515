/** A small MCP client for both eras that can also say wrong things. Start at {@link dev.toolbridge.internal.conformance.rpc.McpClient}. */
@NullMarked
package dev.toolbridge.internal.conformance.rpc;

import org.jspecify.annotations.NullMarked;
