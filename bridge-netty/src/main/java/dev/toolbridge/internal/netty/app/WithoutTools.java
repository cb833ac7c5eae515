package dev.toolbridge.internal.netty.app;

import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.Caller;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.source.Offering;
import dev.toolbridge.internal.core.source.Source;
import dev.toolbridge.internal.core.text.Glob;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import tools.jackson.databind.node.ObjectNode;

/** A source less some of its tools. What is not in the catalog cannot be called, by any name or route. */
record WithoutTools(Source source, List<Glob> disabled) implements Source {
    @Override
    public void start(Listener listener) {
        source.start(new Listener() {
            @Override
            public void offer(Offering offering) {
                listener.offer(offering.withTools(offering.tools().stream()
                        .filter(tool -> disabled.stream().noneMatch(glob -> glob.matches(tool.name())))
                        .toList()));
            }

            @Override
            public void fail(String reason) {
                listener.fail(reason);
            }
        });
    }

    @Override
    public CompletableFuture<ToolResult> call(Tool tool, ObjectNode arguments, CallContext context) {
        return source.call(tool, arguments, context);
    }

    @Override
    public CompletableFuture<ObjectNode> fetch(Fetch what, ObjectNode params, CallContext context) {
        return source.fetch(what, params, context);
    }

    @Override
    public CompletableFuture<Void> watch(String uri, Caller caller, Cancellation until, Consumer<ObjectNode> updates) {
        return source.watch(uri, caller, until, updates);
    }

    @Override
    public void revalidate() {
        source.revalidate();
    }

    @Override
    public CompletableFuture<Void> close() {
        return source.close();
    }
}
