/**
 * Newline-delimited JSON over blocking streams, and the child processes at their far end. The JDK's pipes cannot be
 * polled, so each has a thread of its own that trades batches with the loop.
 */
@NullMarked
package dev.toolbridge.internal.netty.net.pipes;

import org.jspecify.annotations.NullMarked;
