/**
 * The one list of stages that every tool call passes through, whichever route it came in by. Start at
 * {@link dev.toolbridge.internal.core.pipeline.Pipeline}.
 */
@NullMarked
package dev.toolbridge.internal.core.pipeline;

import org.jspecify.annotations.NullMarked;
