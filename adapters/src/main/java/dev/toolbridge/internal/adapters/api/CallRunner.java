package dev.toolbridge.internal.adapters.api;

import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.adapters.dialect.OfferedTool;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.pipeline.Invocation;
import dev.toolbridge.internal.core.pipeline.Invoker;
import dev.toolbridge.internal.core.pipeline.Pipeline;
import dev.toolbridge.internal.core.pipeline.RefusedCall;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Takes a model's calls through the pipeline, one at a time and in any order that its user likes. */
public final class CallRunner {
    private final Dialect dialect;
    private final Catalog catalog;
    private final Offers offers;
    private final Loop loop;
    private final Pipeline pipeline;
    private final CallContext context;

    public CallRunner(Dialect dialect, Catalog catalog, Loop loop, Pipeline pipeline, CallContext context) {
        this.loop = loop;
        this.dialect = dialect;
        this.catalog = catalog;
        this.offers = Offers.of(catalog, dialect);
        this.pipeline = pipeline;
        this.context = context;
    }

    /** Called on the loop. The future never fails: whatever goes wrong is the call's result. */
    public CompletableFuture<Part.Result> run(Part.Call call) {
        return run(call, pipeline);
    }

    /** The same, with a way into the pipeline that sees the call go in and come out. */
    CompletableFuture<Part.Result> run(Part.Call call, Invoker invoker) {
        return Futures.attempt(() -> invoke(call, invoker))
                .handle((result, failure) -> failure == null
                        ? new Part.Result(call, result, Extras.NONE)
                        : dialect.failure(call, CallException.from(failure)));
    }

    private CompletableFuture<ToolResult> invoke(Part.Call call, Invoker invoker) {
        CatalogTool tool = catalog.find(call.name());
        CallContext own = context.withId(call.id());
        Invocation invocation;
        try {
            invocation = read(call, tool, own);
        } catch (CallException e) {
            throw pipeline.refuse(new RefusedCall(call.name(), tool, call.arguments(), own), e);
        }
        return invoker.invoke(invocation)
                .thenCompose(result -> ResultChecks.apply(result, invocation.tool(), catalog, loop));
    }

    private Invocation read(Part.Call call, @Nullable CatalogTool tool, CallContext own) {
        if (call.defect() != null) {
            throw new CallException(CallException.Kind.INVALID_ARGUMENTS, call.defect());
        }
        if (tool == null) {
            throw catalog.unknownTool(
                    call.name(), dialect.needsPortableNames() ? CatalogTool::portableName : CatalogTool::name);
        }
        OfferedTool offer = offers.get(tool);
        return new Invocation(tool, offer.restore(call.readArguments()), true, offer.aliases(), false, own);
    }
}
