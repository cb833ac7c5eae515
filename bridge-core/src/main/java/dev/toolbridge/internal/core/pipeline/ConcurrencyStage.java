package dev.toolbridge.internal.core.pipeline;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.catalog.ToolPolicy;
import dev.toolbridge.internal.core.model.ToolResult;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

/** Lets only so many calls to one tool run at once. The rest wait in order, in a bounded queue, on their own deadline. */
final class ConcurrencyStage implements Stage {
    private static final class Gate {
        final Set<Runnable> waiting = new LinkedHashSet<>();
        int running;
    }

    private final Loop loop;
    private final Map<ToolKey, Gate> gates = new HashMap<>();

    ConcurrencyStage(Loop loop) {
        this.loop = loop;
    }

    @Override
    public CompletableFuture<ToolResult> invoke(Invocation invocation, Invoker next) {
        ToolPolicy policy = invocation.tool().policy();
        if (policy.maxConcurrent() == 0) {
            return next.invoke(invocation);
        }
        ToolKey key = ToolKey.of(invocation.tool());
        Gate gate = gates.computeIfAbsent(key, first -> new Gate());
        if (gate.running < policy.maxConcurrent()) {
            gate.running++;
            return run(invocation, next, key, gate);
        }
        if (gate.waiting.size() >= policy.maxQueued() && !invocation.undoing()) {
            return failedFuture(new CallException(
                    CallException.Kind.OVERLOADED,
                    invocation.tool().name() + " is busy, with " + gate.running + " calls running and "
                            + gate.waiting.size() + " waiting"));
        }
        CompletableFuture<ToolResult> outcome = new CompletableFuture<>();
        Runnable turn = () -> Futures.forward(run(invocation, next, key, gate), outcome);
        gate.waiting.add(turn);
        invocation.context().cancellation().onCancel(cause -> {
            if (gate.waiting.remove(turn)) {
                outcome.completeExceptionally(cause);
            }
        });
        return outcome;
    }

    private CompletableFuture<ToolResult> run(Invocation invocation, Invoker next, ToolKey key, Gate gate) {
        return next.invoke(invocation).whenComplete((result, failure) -> {
            Iterator<Runnable> first = gate.waiting.iterator();
            if (first.hasNext()) {
                // The permit passes straight on, but not on this stack: a queue of instant failures would overflow it.
                loop.execute(first.next());
                first.remove();
            } else if (--gate.running == 0) {
                gates.remove(key);
            }
        });
    }
}
