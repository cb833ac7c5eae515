/**
 * The neutral model that every wire format is translated to and from.
 *
 * <p>A record names only the fields that the bridge acts on. The rest travel in its {@code extras}, under MCP's names,
 * since MCP says the most about a tool. The JSON trees inside are never changed after construction.
 */
@NullMarked
package dev.toolbridge.internal.core.model;

import org.jspecify.annotations.NullMarked;
