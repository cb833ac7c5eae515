package dev.toolbridge.internal.netty.outbound.http;

import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.source.Source;
import java.util.concurrent.CompletableFuture;
import tools.jackson.databind.node.ObjectNode;

/** Runs one tool, under the contract of {@link Source#call}. */
public interface ToolHandler {
    CompletableFuture<ToolResult> call(ObjectNode arguments, CallContext context);
}
