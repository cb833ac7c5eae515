package dev.toolbridge.internal.core.turn;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.CallListener;
import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.memory.InsufficientMemoryException;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.pipeline.Invocation;
import dev.toolbridge.internal.core.pipeline.Pipeline;
import dev.toolbridge.internal.core.pipeline.Receipt;
import dev.toolbridge.internal.core.pipeline.RefusedCall;
import dev.toolbridge.internal.core.pipeline.UnlistedTool;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/** Takes a model's calls through the pipeline, one at a time and in any order that its user likes. Belongs to the loop. */
public final class CallRunner {
    /** Looking for the nearest name reads the whole catalog, and a model needs only a few hints. */
    private static final int MAX_SUGGESTIONS = 8;

    /** A call with its arguments in the form of its tool's own schema, or else with why it cannot be run. */
    record Reading(
            Part.Call call,
            @Nullable CatalogTool tool,
            @Nullable ObjectNode arguments,
            @Nullable CallException refusal) {}

    private final ToolFormat format;
    private final Catalog catalog;
    private final Offers offers;
    private final Pipeline pipeline;
    private final CallContext context;
    private final AtomicInteger suggestions = new AtomicInteger();

    public CallRunner(ToolFormat format, Catalog catalog, Pipeline pipeline, CallContext context) {
        this.format = format;
        this.catalog = catalog;
        this.offers = Offers.of(catalog, format);
        this.pipeline = pipeline;
        this.context = context.forModel();
    }

    /** The future never fails: whatever goes wrong is the call's result. */
    public CompletableFuture<Part.Result> run(Part.Call call) {
        return read(List.of(call))
                .thenCompose(read -> invoke(read.get(0), context.listener(), null))
                .handle((result, failure) ->
                        resultOf(call, result, failure == null ? null : CallException.from(failure)));
    }

    /** Leaves the loop for large arguments, a tool's first call and a name that is unknown. */
    CompletableFuture<List<Reading>> read(List<Part.Call> calls) {
        boolean quick = true;
        for (Part.Call call : calls) {
            CatalogTool tool = toolOf(call);
            quick &= tool != null && offers.isReady(tool);
        }
        Supplier<List<Reading>> reading = () -> calls.size() == 1 ? List.of(read(calls.get(0))) : readEachOnce(calls);
        return quick
                ? pipeline.loop().compute(context.memory(), reading)
                : pipeline.loop().offload(context.memory(), reading);
    }

    /** The same call under the same id is one call, written twice. It has one reading, so that it does not act twice. */
    private List<Reading> readEachOnce(List<Part.Call> calls) {
        Map<Part.Call, Reading> known = new HashMap<>();
        return calls.stream()
                .map(call -> call.id().isEmpty() ? read(call) : known.computeIfAbsent(call, this::read))
                .toList();
    }

    private Reading read(Part.Call call) {
        CatalogTool tool = toolOf(call);
        try {
            if (call.defect() != null) {
                throw new CallException(CallException.Kind.INVALID_ARGUMENTS, call.defect());
            }
            if (tool == null) {
                throw suggestions.incrementAndGet() > MAX_SUGGESTIONS
                        ? catalog.unknownTool(call.name())
                        : catalog.unknownTool(call.name(), format::nameOf);
            }
            return new Reading(call, tool, offers.get(tool).restore(call.readArguments()), null);
        } catch (InsufficientMemoryException e) {
            return new Reading(call, tool, null, CallException.insufficientMemory("Not run: reading the arguments", e));
        } catch (RuntimeException e) {
            return new Reading(call, tool, null, CallException.from(e));
        }
    }

    @Nullable
    CatalogTool toolOf(Part.Call call) {
        return UnlistedTool.orListed(catalog, call.name(), pipeline);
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

    CompletableFuture<ToolResult> invoke(Reading reading, CallListener listener, @Nullable Receipt receipt) {
        Part.Call call = reading.call();
        CallContext own = context.withId(call.id()).with(context.cancellation(), listener);
        if (reading.refusal() != null) {
            return pipeline.refuse(
                    new RefusedCall(call.name(), reading.tool(), call.arguments(), own), reading.refusal());
        }
        CatalogTool tool = requireNonNull(reading.tool());
        return pipeline.invoke(new Invocation(
                tool,
                requireNonNull(reading.arguments()),
                call.arguments(),
                true,
                offers.get(tool).aliases(),
                false,
                receipt,
                own));
    }
}
