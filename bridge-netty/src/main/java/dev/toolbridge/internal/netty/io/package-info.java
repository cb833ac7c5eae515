/** The event loop, and the facts about this build that every transport tells its peers. */
@NullMarked
package dev.toolbridge.internal.netty.io;

import org.jspecify.annotations.NullMarked;
