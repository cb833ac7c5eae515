/**
 * Runs the calls that a model wrote. {@link dev.toolbridge.internal.core.turn.CallRunner} runs one, and
 * {@link dev.toolbridge.internal.core.turn.TurnRun} those of a whole turn, with rollback if that is asked for.
 */
@NullMarked
package dev.toolbridge.internal.core.turn;

import org.jspecify.annotations.NullMarked;
