/**
 * The HTTP server, which knows nothing of tools. A route implements
 * {@link dev.toolbridge.internal.netty.http.Endpoint} and answers an {@link dev.toolbridge.internal.netty.http.Exchange}.
 */
@NullMarked
package dev.toolbridge.internal.netty.http;

import org.jspecify.annotations.NullMarked;
