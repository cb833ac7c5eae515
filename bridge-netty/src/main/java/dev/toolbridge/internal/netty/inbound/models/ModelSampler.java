package dev.toolbridge.internal.netty.inbound.models;

import dev.toolbridge.internal.adapters.mcp.Sampling;
import dev.toolbridge.internal.core.access.Grants;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.catalog.Scope;
import dev.toolbridge.internal.core.chat.Block;
import dev.toolbridge.internal.core.chat.Event;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.pipeline.Quotas;
import dev.toolbridge.internal.core.question.Sampler;
import dev.toolbridge.internal.core.toolloop.Requester;
import java.util.concurrent.CompletableFuture;
import tools.jackson.databind.node.ObjectNode;

/** Answers a source's sampling request as a conversation of its caller's, in which the model has no tools. */
record ModelSampler(ModelService service, Quotas quotas, String model) implements Sampler {
    private static final Scope NO_TOOLS = Scope.of(null, Grants.NONE);

    @Override
    public CompletableFuture<ObjectNode> sample(ObjectNode params, CallContext context) {
        Requester from = new Requester(context, context.principal().id(), NO_TOOLS, false);
        StringBuilder text = new StringBuilder();
        // It takes no permit: its call may be part of a conversation that holds the key's last one.
        return service.use(() -> quotas.countModelRequest(context.principal())
                        .thenCompose(counted ->
                                service.loop().offload(context.memory(), () -> Sampling.request(params, model)))
                        .thenCompose(request ->
                                service.conversations().converse(request, from, event -> collect(event, text))))
                .handle((answer, failure) -> {
                    if (failure == null) {
                        return Sampling.result(text.toString(), answer);
                    }
                    throw Futures.unwrap(failure) instanceof ModelException refused
                            ? new CallException(CallException.Kind.UNAVAILABLE, String.valueOf(refused.getMessage()))
                            : CallException.from(failure);
                });
    }

    private static void collect(Event event, StringBuilder text) {
        if (event instanceof Event.RoundStarted) {
            text.setLength(0);
        } else if (event instanceof Event.BlockEnded ended
                && (ended.block().kind() == Block.Kind.TEXT || ended.block().kind() == Block.Kind.REFUSAL)) {
            text.append(ended.block().text());
        }
    }
}
