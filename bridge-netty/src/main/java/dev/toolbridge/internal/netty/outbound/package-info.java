/** What the bridge connects to: tool sources, model providers and their authorization servers. */
@NullMarked
package dev.toolbridge.internal.netty.outbound;

import org.jspecify.annotations.NullMarked;
