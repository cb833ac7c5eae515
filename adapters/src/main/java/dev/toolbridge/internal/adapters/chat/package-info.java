/**
 * A chat request, from the client's form to a provider's and back. {@code ChatRequest} reads it, {@code Planner} picks its
 * model, a {@code Plan} writes and reads each round, and {@code Completion} writes the answer.
 */
@NullMarked
package dev.toolbridge.internal.adapters.chat;

import org.jspecify.annotations.NullMarked;
