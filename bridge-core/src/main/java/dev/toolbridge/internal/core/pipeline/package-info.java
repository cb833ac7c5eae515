/**
 * The one chain of decorators that every tool call passes through, whichever door it came in by. Start at
 * {@link dev.toolbridge.internal.core.pipeline.Pipeline}.
 */
@NullMarked
package dev.toolbridge.internal.core.pipeline;

import org.jspecify.annotations.NullMarked;
