/**
 * A conversation with a model, in no provider's format. Begin at {@code Message}; {@code History} keeps calls and
 * results paired.
 */
@NullMarked
package dev.toolbridge.internal.core.conversation;

import org.jspecify.annotations.NullMarked;
