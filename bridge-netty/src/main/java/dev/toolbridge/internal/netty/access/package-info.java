/** Who may call: API keys, JWTs and the metadata that tells MCP hosts where to get one. */
@NullMarked
package dev.toolbridge.internal.netty.access;

import org.jspecify.annotations.NullMarked;
