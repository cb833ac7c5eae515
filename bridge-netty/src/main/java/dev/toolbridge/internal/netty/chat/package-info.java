/** The chat routes, and the connections to model providers. Start at {@link dev.toolbridge.internal.netty.chat.Chat}. */
@NullMarked
package dev.toolbridge.internal.netty.chat;

import org.jspecify.annotations.NullMarked;
