package dev.toolbridge.internal.core.pipeline;

import dev.toolbridge.internal.core.model.ToolResult;
import java.util.concurrent.CompletableFuture;

/** Runs tool calls: the whole pipeline, or the part of it that follows a stage. */
@FunctionalInterface
public interface Invoker {
    /**
     * Called on the loop, and never throws.
     *
     * @return a future that completes on the loop, with a result or a failure for {@link CallException#from}
     */
    CompletableFuture<ToolResult> invoke(Invocation invocation);
}
