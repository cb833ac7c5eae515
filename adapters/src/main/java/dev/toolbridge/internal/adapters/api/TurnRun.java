package dev.toolbridge.internal.adapters.api;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.CallListener;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.pipeline.Invocation;
import dev.toolbridge.internal.core.pipeline.Invoker;
import dev.toolbridge.internal.core.pipeline.Pipeline;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** One run of a turn's calls, in one of the batch modes. */
public final class TurnRun {
    public enum Mode {
        PARALLEL,
        /** In order, stopping at the first failure. */
        SEQUENTIAL,
        /** As {@link #SEQUENTIAL}, and a failure takes back the calls before it. */
        ATOMIC
    }

    /** Follows the run. {@code index} is a call's place in the turn. */
    public interface Watcher {
        void progress(int index, Part.Call call, ObjectNode progress);

        /** Takes {@code {"messages":[...]}} for one call. */
        void result(int index, Part.Call call, JsonNode messages);
    }

    /** One call, and what became of it. */
    static final class Step {
        final Part.Call call;
        /** Null until the call has entered the pipeline. */
        @Nullable
        Invocation invocation;

        @Nullable
        ToolResult rawResult;

        @Nullable
        CallException failure;

        Step(Part.Call call) {
            this.call = call;
        }
    }

    private final ToolTurn turn;
    private final Catalog catalog;
    private final Loop loop;
    private final Pipeline pipeline;
    private final CallContext context;
    private final @Nullable Watcher watcher;
    private final List<Step> steps = new ArrayList<>();

    public TurnRun(
            ToolTurn turn,
            Catalog catalog,
            Loop loop,
            Pipeline pipeline,
            CallContext context,
            @Nullable Watcher watcher) {
        this.loop = loop;
        this.turn = turn;
        this.catalog = catalog;
        this.pipeline = pipeline;
        this.context = context;
        this.watcher = watcher;
    }

    /**
     * Gives the route's answer, and never fails. Throws {@link BadRequestException} before running anything if an
     * atomic batch could not be taken back.
     *
     * @param granted where the undo tools are found: all that the caller may call, under the config's names
     */
    public CompletableFuture<JsonNode> run(Mode mode, Catalog granted) {
        Rollback rollback =
                mode == Mode.ATOMIC ? new Rollback(turn.calls(), catalog, granted, pipeline, context) : null;
        List<CatalogTool> tools = turn.toolNames().stream()
                .map(catalog::find)
                .filter(Objects::nonNull)
                .toList();
        // For the whole turn at once, so that its calls still start in order.
        return Offers.of(catalog, turn.dialect())
                .prepare(tools, loop)
                .thenCompose(prepared -> mode == Mode.PARALLEL
                        ? turn.results(this::start).thenApply(turn::answer)
                        : runInOrder(rollback));
    }

    private CompletableFuture<JsonNode> runInOrder(@Nullable Rollback rollback) {
        return inOrder()
                .thenCompose(results -> rollback == null
                                || results.stream()
                                        .noneMatch(each -> each.result().error())
                        ? completedFuture(turn.answer(results))
                        : rollback.run(steps)
                                .thenApply(done -> Json.without(turn.answer(results.stream()
                                                .map(rollback::amend)
                                                .toList()))
                                        .set("rollback", rollback.report())));
    }

    /** The refusal of a call that was past a limit, if there was one. */
    public @Nullable CallException limitHit() {
        for (Step step : steps) {
            if (step.failure != null && step.failure.kind() == CallException.Kind.OVERLOADED) {
                return step.failure;
            }
        }
        return null;
    }

    /** Whether a limit kept every call from running, so that the whole request can simply be made again. */
    public boolean wasShed() {
        return limitHit() != null
                && steps.stream()
                        .allMatch(step -> step.invocation == null
                                || (step.failure != null && step.failure.kind() == CallException.Kind.OVERLOADED));
    }

    private CompletableFuture<List<Part.Result>> inOrder() {
        // Each call waits for the one before it, and passes on the first that failed.
        CompletableFuture<Optional<Part.Call>> opening = new CompletableFuture<>();
        Deque<CompletableFuture<Optional<Part.Call>>> previous = new ArrayDeque<>(List.of(opening));
        CompletableFuture<List<Part.Result>> all = turn.results((index, call) -> {
            CompletableFuture<Optional<Part.Call>> before = previous.removeLast();
            CompletableFuture<Part.Result> result = before.thenCompose(failed ->
                    failed.isEmpty() ? start(index, call) : completedFuture(skipped(index, call, failed.get())));
            previous.add(result.thenApply(ended -> before.join()
                    .or(() -> Optional.of(call).filter(each -> ended.result().error()))));
            return result;
        });
        opening.complete(Optional.empty());
        return all;
    }

    private Part.Result skipped(int index, Part.Call call, Part.Call failed) {
        String why = "Not run, because the earlier call to " + Excerpt.of(failed.name()) + " failed";
        return report(index, turn.dialect().failure(call, new CallException(CallException.Kind.CANCELLED, why)));
    }

    private CompletableFuture<Part.Result> start(int index, Part.Call call) {
        Step step = new Step(call);
        steps.add(step);
        Invoker recording = invocation -> {
            step.invocation = invocation;
            return pipeline.invoke(invocation).whenComplete((result, failure) -> {
                step.rawResult = result;
                step.failure = failure == null ? null : CallException.from(failure);
            });
        };
        if (watcher == null) {
            return new CallRunner(turn.dialect(), catalog, loop, pipeline, context).run(call, recording);
        }
        CallListener listener = new CallListener() {
            @Override
            public boolean wantsProgress() {
                return true;
            }

            @Override
            public void progress(ObjectNode progress) {
                requireNonNull(watcher).progress(index, call, progress);
            }
        };
        return new CallRunner(turn.dialect(), catalog, loop, pipeline, context.with(context.cancellation(), listener))
                .run(call, recording)
                .thenApply(result -> report(index, result));
    }

    private Part.Result report(int index, Part.Result result) {
        if (watcher != null) {
            watcher.result(index, result.call(), turn.answer(List.of(result)));
        }
        return result;
    }
}
