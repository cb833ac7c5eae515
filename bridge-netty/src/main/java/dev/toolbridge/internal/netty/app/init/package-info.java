/** What {@code toolbridge init} finds on a machine, and the config that it writes. Begin with {@link HostSearch}. */
@NullMarked
package dev.toolbridge.internal.netty.app.init;

import org.jspecify.annotations.NullMarked;
