package dev.toolbridge.internal.core.source;

import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.Caller;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.model.ToolResult;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import tools.jackson.databind.node.ObjectNode;

/** Another source, with its offering changed. All else is passed on. */
public abstract class RevisedSource implements Source {
    private final Source source;

    protected RevisedSource(Source source) {
        this.source = source;
    }

    protected abstract Offering revise(Offering offered);

    @Override
    public final void start(Listener listener) {
        source.start(new Listener() {
            @Override
            public void offer(Offering offered) {
                listener.offer(revise(offered));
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
    public final CompletableFuture<ObjectNode> fetch(Fetch what, ObjectNode params, CallContext context) {
        return source.fetch(what, params, context);
    }

    @Override
    public final CompletableFuture<Void> watch(
            String uri, Caller caller, Cancellation until, Consumer<ObjectNode> updates) {
        return source.watch(uri, caller, until, updates);
    }

    @Override
    public final void revalidate() {
        source.revalidate();
    }

    @Override
    public final CompletableFuture<Void> close() {
        return source.close();
    }

    @Override
    public List<String> warnings() {
        return source.warnings();
    }
}
