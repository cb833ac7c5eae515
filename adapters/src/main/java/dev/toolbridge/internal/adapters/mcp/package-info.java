/** MCP's messages and revisions, shared by the bridge's two roles in {@code server} and {@code client}. */
@NullMarked
package dev.toolbridge.internal.adapters.mcp;

import org.jspecify.annotations.NullMarked;
