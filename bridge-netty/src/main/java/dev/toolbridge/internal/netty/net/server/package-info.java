/**
 * The HTTP server, which knows nothing of tools. A route implements
 * {@link dev.toolbridge.internal.netty.net.server.Endpoint} and answers an {@link dev.toolbridge.internal.netty.net.server.Exchange}.
 */
@NullMarked
package dev.toolbridge.internal.netty.net.server;

import org.jspecify.annotations.NullMarked;
