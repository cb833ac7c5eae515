package dev.toolbridge.internal.core.turn;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.CallListener;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Pacer;
import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.pipeline.Receipt;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.List;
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

        /** {@code listing} is the question as the inbox has it. */
        default void question(int index, ObjectNode listing) {}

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
    private final Pacer pacer;
    private final List<Step> steps = new ArrayList<>();

    public TurnRun(List<Part.Call> calls, CallRunner runner, @Nullable Watcher watcher) {
        this.calls = calls;
        this.runner = runner;
        this.watcher = watcher;
        this.pacer = new Pacer(runner.pipeline().loop());
    }

    /**
     * A call that fails has that as its result. Throws {@link NotUndoableException} before running anything.
     *
     * @param granted where the undo tools are found: all that the caller may call, under the config's names
     */
    public CompletableFuture<TurnResult> run(BatchMode mode, Catalog granted) {
        runner.pipeline().loop().assertInLoop();
        Rollback rollback = mode == BatchMode.ATOMIC ? new Rollback(calls, runner, granted) : null;
        return runner.read(calls)
                .thenCompose(
                        read -> mode == BatchMode.PARALLEL ? forEachDistinct(read, this::startInTurn) : inOrder(read))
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
    private static CompletableFuture<List<Part.Result>> forEachDistinct(
            List<CallRunner.Reading> read,
            BiFunction<Integer, CallRunner.Reading, CompletableFuture<Part.Result>> run) {
        if (read.size() == 1) {
            return run.apply(0, read.get(0)).thenApply(List::of);
        }
        List<CompletableFuture<Part.Result>> results = new ArrayList<>(read.size());
        IdentityHashMap<CallRunner.Reading, CompletableFuture<Part.Result>> started = new IdentityHashMap<>();
        for (CallRunner.Reading reading : read) {
            int index = results.size();
            results.add(started.computeIfAbsent(reading, unused -> run.apply(index, reading)));
        }
        return Futures.all(results);
    }

    private CompletableFuture<List<Part.Result>> inOrder(List<CallRunner.Reading> read) {
        // Each call waits for the one before it, and passes on the first that failed.
        CompletableFuture<Optional<Part.Call>> opening = new CompletableFuture<>();
        Deque<CompletableFuture<Optional<Part.Call>>> previous = new ArrayDeque<>(List.of(opening));
        CompletableFuture<List<Part.Result>> all = forEachDistinct(read, (index, reading) -> {
            Part.Call call = reading.call();
            CompletableFuture<Optional<Part.Call>> before = previous.removeLast();
            CompletableFuture<Part.Result> result = before.thenCompose(failed -> failed.isEmpty()
                    ? startInTurn(index, reading)
                    : completedFuture(skipped(index, call, failed.get())));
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

    private CompletableFuture<Part.Result> startInTurn(int index, CallRunner.Reading reading) {
        return calls.size() == 1 ? start(index, reading) : pacer.submit(() -> start(index, reading));
    }

    private CompletableFuture<Part.Result> start(int index, CallRunner.Reading reading) {
        Part.Call call = reading.call();
        Step step = new Step(call);
        steps.add(step);
        CallListener listener = watcher == null ? runner.context().listener() : new Progress(watcher, index, call);
        return runner.invoke(reading, listener, step.receipt).handle((result, failure) -> {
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

        @Override
        public void questionOpened(ObjectNode listing) {
            watcher.question(index, listing);
        }
    }
}
