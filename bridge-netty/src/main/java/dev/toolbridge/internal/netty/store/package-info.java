/** The store that replicas share, on Redis through Lettuce. Start at {@code RedisStore}; nothing here is loaded unless one is configured. */
@NullMarked
package dev.toolbridge.internal.netty.store;

import org.jspecify.annotations.NullMarked;
