/**
 * The life of one call: it may report progress, ask its caller something, and end exactly once. Start at
 * {@link dev.toolbridge.internal.core.call.CallContext}.
 *
 * <p>Everything here, and every future that a call returns, belongs to the
 * {@link dev.toolbridge.internal.core.call.Loop}: it is used and completed on that one thread, so nothing locks.
 */
@NullMarked
package dev.toolbridge.internal.core.call;

import org.jspecify.annotations.NullMarked;
