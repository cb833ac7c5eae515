package dev.toolbridge.internal.core.pipeline;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.model.ToolResult;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/** Shows each call to the observer, and passes its trace context and forwarded headers on. */
record ObservationStage(CallObserver observer) implements Stage {
    @Override
    public CompletableFuture<ToolResult> invoke(Invocation invocation, Invoker next) {
        CatalogTool tool = invocation.tool();
        CallObserver.Observation observation = observer.begin(invocation);
        Map<String, String> forwarded =
                tool.mount().forwardHeaders().apply(tool.definition().name());
        CompletableFuture<ToolResult> outcome = next.invoke(invocation.with(
                Propagation.apply(invocation.context(), forwarded, observation.traceparent()),
                observation.receipt(invocation.receipt())));
        outcome.whenComplete(
                (result, failure) -> observation.end(result, failure == null ? null : CallException.from(failure)));
        return outcome;
    }
}
