/** The connections to model providers. Start at {@link dev.toolbridge.internal.netty.outbound.providers.HttpProviders}. */
@NullMarked
package dev.toolbridge.internal.netty.outbound.providers;

import org.jspecify.annotations.NullMarked;
