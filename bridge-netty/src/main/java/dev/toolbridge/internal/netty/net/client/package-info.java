/** The outbound HTTP client. Start at {@link dev.toolbridge.internal.netty.net.client.HttpClient}. */
@NullMarked
package dev.toolbridge.internal.netty.net.client;

import org.jspecify.annotations.NullMarked;
