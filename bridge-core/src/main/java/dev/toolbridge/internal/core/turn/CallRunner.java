package dev.toolbridge.internal.core.turn;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.CallListener;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.pipeline.Invocation;
import dev.toolbridge.internal.core.pipeline.Pipeline;
import dev.toolbridge.internal.core.pipeline.Receipt;
import dev.toolbridge.internal.core.pipeline.RefusedCall;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Takes a model's calls through the pipeline, one at a time and in any order that its user likes. Belongs to the loop. */
public final class CallRunner {
    private final ToolFormat format;
    private final Catalog catalog;
    private final Offers offers;
    private final Pipeline pipeline;
    private final CallContext context;

    public CallRunner(ToolFormat format, Catalog catalog, Pipeline pipeline, CallContext context) {
        this.format = format;
        this.catalog = catalog;
        this.offers = Offers.of(catalog, format);
        this.pipeline = pipeline;
        this.context = context.forModel();
    }

    /** The future never fails: whatever goes wrong is the call's result. */
    public CompletableFuture<Part.Result> run(Part.Call call) {
        return prepare(List.of(call))
                .thenCompose(prepared -> invoke(call, context.listener(), null))
                .handle((result, failure) ->
                        resultOf(call, result, failure == null ? null : CallException.from(failure)));
    }

    /** Lowers the schemas that {@code calls} need, off the loop, so that they then start in the order that they are run. */
    public CompletableFuture<?> prepare(List<Part.Call> calls) {
        return offers.prepare(
                calls.stream().map(this::toolOf).filter(Objects::nonNull).toList(), pipeline.loop());
    }

    @Nullable
    CatalogTool toolOf(Part.Call call) {
        return catalog.find(call.name());
    }

    CallContext context() {
        return context;
    }

    Pipeline pipeline() {
        return pipeline;
    }

    Part.Result resultOf(Part.Call call, @Nullable ToolResult result, @Nullable CallException failure) {
        return failure == null
                ? new Part.Result(call, requireNonNull(result), Extras.NONE)
                : format.failure(call, failure);
    }

    CompletableFuture<ToolResult> invoke(Part.Call call, CallListener listener, @Nullable Receipt receipt) {
        CatalogTool tool = toolOf(call);
        CallContext own = context.withId(call.id()).with(context.cancellation(), listener);
        return Futures.attempt(() -> {
            Invocation invocation;
            try {
                invocation = read(call, tool, own, receipt);
            } catch (CallException e) {
                throw pipeline.refuse(new RefusedCall(call.name(), tool, call.arguments(), own), e);
            }
            return pipeline.invoke(invocation);
        });
    }

    private Invocation read(Part.Call call, @Nullable CatalogTool tool, CallContext own, @Nullable Receipt receipt) {
        if (call.defect() != null) {
            throw new CallException(CallException.Kind.INVALID_ARGUMENTS, call.defect());
        }
        if (tool == null) {
            throw catalog.unknownTool(call.name(), format::nameOf);
        }
        OfferedTool offer = offers.get(tool);
        return new Invocation(tool, offer.restore(call.readArguments()), true, offer.aliases(), false, receipt, own);
    }
}
