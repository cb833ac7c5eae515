/**
 * The bytes that messages may take on the heap. A bridge has one
 * {@link dev.toolbridge.internal.core.memory.MemoryBudget}, and each request or message holds a
 * {@link dev.toolbridge.internal.core.memory.Reservation} of it. Sizes are estimates, made before the memory is taken.
 */
@NullMarked
package dev.toolbridge.internal.core.memory;

import org.jspecify.annotations.NullMarked;
