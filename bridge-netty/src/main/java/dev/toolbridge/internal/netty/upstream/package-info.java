/** The four transports over which the bridge reaches MCP servers. Start at {@link dev.toolbridge.internal.netty.upstream.McpSources}. */
@NullMarked
package dev.toolbridge.internal.netty.upstream;

import org.jspecify.annotations.NullMarked;
