package dev.toolbridge.internal.core.turn;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.CallListener;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.pipeline.Receipt;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/** One run of a turn's calls, in one of the batch modes. Belongs to the loop. */
public final class TurnRun {
    /** Follows the run. {@code index} is a call's position in the turn. */
    public interface Watcher {
        void progress(int index, Part.Call call, ObjectNode progress);

        void result(int index, Part.Result result);
    }

    /** A call that was started, and what became of it. */
    static final class Step {
        final Part.Call call;
        final Receipt receipt = new Receipt();

        boolean succeeded;

        @Nullable
        CallException failure;

        Step(Part.Call call) {
            this.call = call;
        }

        boolean failedWith(CallException.Kind kind) {
            return failure != null && failure.kind() == kind;
        }
    }

    private final List<Part.Call> calls;
    private final CallRunner runner;
    private final @Nullable Watcher watcher;
    private final List<Step> steps = new ArrayList<>();

    public TurnRun(List<Part.Call> calls, CallRunner runner, @Nullable Watcher watcher) {
        this.calls = calls;
        this.runner = runner;
        this.watcher = watcher;
    }

    /**
     * A call that fails has that as its result. Throws {@link NotUndoableException} before running anything.
     *
     * @param granted where the undo tools are found: all that the caller may call, under the config's names
     */
    public CompletableFuture<TurnResult> run(BatchMode mode, Catalog granted) {
        runner.pipeline().loop().assertInLoop();
        Rollback rollback = mode == BatchMode.ATOMIC ? new Rollback(calls, runner, granted) : null;
        return runner.prepare(calls)
                .thenCompose(prepared -> mode == BatchMode.PARALLEL ? forEachDistinct(this::start) : inOrder())
                .thenCompose(results -> rollback != null
                                && results.stream()
                                        .anyMatch(each -> each.result().error())
                        ? rollback.run(steps, results)
                        : completedFuture(new TurnResult(results, null)));
    }

    /** The refusal of a call that was past a limit, if there was one. */
    public @Nullable CallException limitHit() {
        for (Step step : steps) {
            if (step.failedWith(CallException.Kind.OVERLOADED)) {
                return step.failure;
            }
        }
        return null;
    }

    /** Whether a limit kept every call from running, so that the whole request can simply be made again. */
    public boolean wasShed() {
        return limitHit() != null
                && steps.stream()
                        .allMatch(step -> !step.receipt.entered() || step.failedWith(CallException.Kind.OVERLOADED));
    }

    /** Gives each distinct call, with its index, to {@code run}, and collects the results in call order. */
    private CompletableFuture<List<Part.Result>> forEachDistinct(
            BiFunction<Integer, Part.Call, CompletableFuture<Part.Result>> run) {
        if (calls.size() == 1) {
            return run.apply(0, calls.get(0)).thenApply(List::of);
        }
        List<CompletableFuture<Part.Result>> results = new ArrayList<>(calls.size());
        // The same call under the same id is one call, written twice. It must not act twice.
        Map<Identity, CompletableFuture<Part.Result>> started = new HashMap<>();
        for (Part.Call call : calls) {
            int index = results.size();
            results.add(
                    call.id().isEmpty()
                            ? run.apply(index, call)
                            : started.computeIfAbsent(new Identity(call), unused -> run.apply(index, call)));
        }
        return Futures.all(results);
    }

    private CompletableFuture<List<Part.Result>> inOrder() {
        // Each call waits for the one before it, and passes on the first that failed.
        CompletableFuture<Optional<Part.Call>> opening = new CompletableFuture<>();
        Deque<CompletableFuture<Optional<Part.Call>>> previous = new ArrayDeque<>(List.of(opening));
        CompletableFuture<List<Part.Result>> all = forEachDistinct((index, call) -> {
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
        return report(index, runner.resultOf(call, null, new CallException(CallException.Kind.CANCELLED, why)));
    }

    private CompletableFuture<Part.Result> start(int index, Part.Call call) {
        Step step = new Step(call);
        steps.add(step);
        CallListener listener = watcher == null ? runner.context().listener() : new Progress(watcher, index, call);
        return runner.invoke(call, listener, step.receipt).handle((result, failure) -> {
            step.failure = failure == null ? null : CallException.from(failure);
            step.succeeded = failure == null && !result.error();
            return report(index, runner.resultOf(call, result, step.failure));
        });
    }

    private Part.Result report(int index, Part.Result result) {
        if (watcher != null) {
            watcher.result(index, result);
        }
        return result;
    }

    private record Progress(Watcher watcher, int index, Part.Call call) implements CallListener {
        @Override
        public boolean wantsProgress() {
            return true;
        }

        @Override
        public void progress(ObjectNode progress) {
            watcher.progress(index, call, progress);
        }
    }

    /** Hashed by id alone, so that arguments are looked at only when ids collide. */
    private record Identity(Part.Call call) {
        @Override
        public boolean equals(Object other) {
            return other instanceof Identity identity && call.equals(identity.call);
        }

        @Override
        public int hashCode() {
            return call.id().hashCode();
        }
    }
}
