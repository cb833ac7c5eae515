package dev.toolbridge.internal.netty.app;

import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.source.Source;
import java.util.concurrent.CompletableFuture;
import tools.jackson.databind.node.ObjectNode;

/** A source whose config could not be read. It shows as down, with the reason, until a reload replaces it. */
final class FailedSource implements Source {
    private final String reason;

    FailedSource(String reason) {
        this.reason = reason;
    }

    @Override
    public void start(Listener listener) {
        listener.fail(reason);
    }

    @Override
    public CompletableFuture<ToolResult> call(Tool tool, ObjectNode arguments, CallContext context) {
        return CompletableFuture.failedFuture(new CallException(CallException.Kind.UNAVAILABLE, reason));
    }
}
