/** The chat routes, and the connections to model providers. Start at {@link dev.toolbridge.internal.netty.inbound.models.Chat}. */
@NullMarked
package dev.toolbridge.internal.netty.inbound.models;

import org.jspecify.annotations.NullMarked;
