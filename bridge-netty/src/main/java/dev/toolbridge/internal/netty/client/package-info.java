/** The outbound HTTP client. Start at {@link dev.toolbridge.internal.netty.client.HttpClient}. */
@NullMarked
package dev.toolbridge.internal.netty.client;

import org.jspecify.annotations.NullMarked;
