package dev.toolbridge.internal.core.question;

import dev.toolbridge.internal.core.call.CallContext;
import java.util.concurrent.CompletableFuture;
import tools.jackson.databind.node.ObjectNode;

/** Answers a source's requests for a completion with a model of the bridge's, for callers that have none to offer. */
public interface Sampler {
    /** Takes and gives the params and the result of MCP's sampling. The cost is that of the principal in {@code context}. */
    CompletableFuture<ObjectNode> sample(ObjectNode params, CallContext context);
}
