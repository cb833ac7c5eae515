package dev.toolbridge.internal.core.pipeline;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.call.Permit;
import dev.toolbridge.internal.core.catalog.Catalog;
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
        int limit;
        int running;
    }

    private final Loop loop;
    private final Map<ToolKey, Gate> gates = new HashMap<>();

    /** By the latest config. A call that waits, or is part of a long turn, carries the policy of an earlier one. */
    private Map<ToolKey, ToolPolicy> policies = Map.of();

    ConcurrencyStage(Loop loop) {
        this.loop = loop;
    }

    void configure(Catalog catalog) {
        policies = new HashMap<>();
        catalog.tools().forEach(tool -> policies.put(ToolKey.of(tool), tool.policy()));
        Map.copyOf(gates).forEach((key, gate) -> {
            ToolPolicy policy = policies.get(key);
            gate.limit = policy == null ? gate.limit : policy.maxConcurrent();
            admitWaiting(key, gate);
        });
    }

    @Override
    public CompletableFuture<ToolResult> invoke(Invocation invocation, Invoker next) {
        ToolKey key = ToolKey.of(invocation.tool());
        ToolPolicy policy = policies.getOrDefault(key, invocation.tool().policy());
        if (policy.maxConcurrent() == 0) {
            return next.invoke(invocation);
        }
        Gate gate = gates.computeIfAbsent(key, first -> new Gate());
        gate.limit = policy.maxConcurrent();
        if (gate.running < gate.limit) {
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
        CallContext context = invocation.context();
        Permit permit = new Permit(context.listener(), () -> release(key, gate), () -> reacquire(key, gate.limit));
        return next.invoke(invocation.withContext(permit.heldIn(context)))
                .whenComplete((result, failure) -> permit.close());
    }

    private void release(ToolKey key, Gate gate) {
        gate.running--;
        admitWaiting(key, gate);
    }

    /** Queues a call that has waited for a person, however long the queue is. */
    private CompletableFuture<Runnable> reacquire(ToolKey key, int lastLimit) {
        Gate gate = gates.computeIfAbsent(key, first -> new Gate());
        ToolPolicy policy = policies.get(key);
        gate.limit = policy == null ? lastLimit : policy.maxConcurrent();
        CompletableFuture<Runnable> held = new CompletableFuture<>();
        gate.waiting.add(() -> held.complete(() -> release(key, gate)));
        admitWaiting(key, gate);
        return held;
    }

    private void admitWaiting(ToolKey key, Gate gate) {
        Iterator<Runnable> waiting = gate.waiting.iterator();
        while (waiting.hasNext() && (gate.limit == 0 || gate.running < gate.limit)) {
            gate.running++;
            // Not on this stack: a queue of instant failures would overflow it.
            loop.execute(waiting.next());
            waiting.remove();
        }
        if (gate.running == 0) {
            gates.remove(key);
        }
    }
}
