/** HTTP and child processes on the JDK alone, so that a fault of the bridge's transports cannot hide itself. */
@NullMarked
package dev.toolbridge.internal.conformance.wire;

import org.jspecify.annotations.NullMarked;
