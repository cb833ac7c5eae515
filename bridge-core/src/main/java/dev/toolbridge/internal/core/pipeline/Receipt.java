package dev.toolbridge.internal.core.pipeline;

import dev.toolbridge.internal.core.model.ToolResult;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/** What a source was sent and what it answered, before any stage changed that. Undoing the call needs both. */
public final class Receipt {
    private boolean entered;
    private @Nullable ObjectNode arguments;
    private @Nullable ToolResult result;

    /** Whether the call came as far as the pipeline. */
    public boolean entered() {
        return entered;
    }

    /** Null if the source was never called. */
    public @Nullable ObjectNode arguments() {
        return arguments;
    }

    /** Null if the source has not answered. */
    public @Nullable ToolResult result() {
        return result;
    }

    void enter() {
        entered = true;
    }

    CompletableFuture<ToolResult> record(ObjectNode sent, CompletableFuture<ToolResult> answer) {
        arguments = sent;
        return answer.whenComplete((answered, failure) -> result = answered);
    }
}
