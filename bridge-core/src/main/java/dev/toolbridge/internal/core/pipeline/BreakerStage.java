package dev.toolbridge.internal.core.pipeline;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.call.Permit;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.catalog.Mount;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.source.Source;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Stops calling a source that keeps failing, and later lets one call through to see whether it has recovered.
 *
 * <p>Only a missing answer counts against a source. An error that it reports shows that it works, and a call that its
 * caller gave up shows nothing, a third outcome that the libraries' breakers cannot express.
 */
final class BreakerStage implements Stage {
    private static final class Circuit {
        final Source source;
        final BreakerPolicy policy;
        int failures;
        long openUntil;
        boolean probing;

        Circuit(Source source, BreakerPolicy policy) {
            this.source = source;
            this.policy = policy;
        }
    }

    private final Loop loop;
    private final Map<ToolKey, Circuit> circuits = new HashMap<>();
    private Function<String, @Nullable BreakerPolicy> policies = source -> null;

    BreakerStage(Loop loop) {
        this.loop = loop;
    }

    void configure(Function<String, @Nullable BreakerPolicy> bySource) {
        policies = bySource;
        circuits.entrySet()
                .removeIf(circuit -> !circuit.getValue()
                        .policy
                        .equals(bySource.apply(circuit.getKey().source())));
    }

    @Override
    public CompletableFuture<ToolResult> invoke(Invocation invocation, Invoker next) {
        CatalogTool tool = invocation.tool();
        BreakerPolicy policy = tool.mount().is(Mount.Trait.RELAY)
                ? null
                : policies.apply(tool.mount().name());
        if (policy == null) {
            return next.invoke(invocation);
        }
        boolean ownCircuit = tool.mount().is(Mount.Trait.SEPARATE_ENDPOINTS);
        Source source = tool.mount().source();
        // A source that a reload has replaced may well work.
        Circuit circuit = circuits.compute(
                ownCircuit ? ToolKey.of(tool) : new ToolKey(tool.mount().name(), ""),
                (key, known) -> known != null && known.source.equals(source) ? known : new Circuit(source, policy));
        boolean probe = circuit.failures >= policy.failures();
        if (probe && (circuit.probing || loop.nanoTime() - circuit.openUntil < 0)) {
            return failedFuture(new CallException(
                    CallException.Kind.UNAVAILABLE,
                    (ownCircuit ? tool.name() : tool.mount().name())
                            + " keeps failing, so its circuit breaker is open; try again later"));
        }
        circuit.probing |= probe;
        Permit trial = probe ? trial(circuit, invocation.context()) : null;
        return next.invoke(trial == null ? invocation : invocation.withContext(trial.heldIn(invocation.context())))
                .whenComplete((result, failure) -> {
                    if (trial != null) {
                        trial.close();
                    }
                    record(
                            circuit,
                            failure == null ? null : CallException.from(failure).kind());
                });
    }

    /** A trial call that waits for a person lets another call try. */
    private static Permit trial(Circuit circuit, CallContext context) {
        return new Permit(context.listener(), () -> circuit.probing = false, () -> completedFuture(() -> {}));
    }

    private void record(Circuit circuit, CallException.@Nullable Kind failure) {
        if (failure == null || failure == CallException.Kind.REFUSED || failure == CallException.Kind.SUSPENDED) {
            circuit.failures = 0;
        } else if (failure == CallException.Kind.UNAVAILABLE
                || failure == CallException.Kind.LOST
                || failure == CallException.Kind.TIMEOUT) {
            circuit.failures = Math.min(circuit.failures + 1, circuit.policy.failures());
            circuit.openUntil = loop.nanoTime() + circuit.policy.openFor().toNanos();
        }
    }
}
