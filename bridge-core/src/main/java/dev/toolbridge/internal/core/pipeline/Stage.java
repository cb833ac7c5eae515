package dev.toolbridge.internal.core.pipeline;

import dev.toolbridge.internal.core.model.ToolResult;
import java.util.concurrent.CompletableFuture;

/** One step of the pipeline. It may refuse a call, answer it, or pass it on, changed or later. */
interface Stage {
    /** Keeps the contract of {@link Invoker#invoke}. {@code next} is the rest of the pipeline. */
    CompletableFuture<ToolResult> invoke(Invocation invocation, Invoker next);
}
