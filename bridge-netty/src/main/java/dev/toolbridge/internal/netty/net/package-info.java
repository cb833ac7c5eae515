/** The event loop and what all transports share. Nothing here or below knows of tools. */
@NullMarked
package dev.toolbridge.internal.netty.net;

import org.jspecify.annotations.NullMarked;
