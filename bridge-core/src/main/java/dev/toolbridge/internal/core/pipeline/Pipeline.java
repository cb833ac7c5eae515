package dev.toolbridge.internal.core.pipeline;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.call.TimedCall;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.catalog.Library;
import dev.toolbridge.internal.core.catalog.Mount;
import dev.toolbridge.internal.core.catalog.ToolPolicy;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.schema.Verdict;
import dev.toolbridge.internal.core.source.Source;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * The call pipeline, assembled. In order: observe, authorise, admit, start the deadline, count against the caller's
 * quota, validate, look in the cache, wait for the tool, retry, break the circuit, call the source. A stage that is not
 * configured passes a call straight on.
 */
public final class Pipeline implements Invoker {
    private final Loop loop;
    private final Admission admission;
    private final Quotas quotas;
    private final CallObserver observer;
    private final BreakerStage breakers = new BreakerStage(Pipeline::callSource);
    private final ValidationStage stages;

    public Pipeline(Loop loop, int maxInFlight, Quotas quotas, CallObserver observer) {
        this.loop = loop;
        this.admission = new Admission(maxInFlight);
        this.quotas = quotas;
        this.observer = observer;
        this.stages =
                new ValidationStage(loop, new CacheStage(new ConcurrencyStage(loop, new RetryStage(loop, breakers))));
    }

    /** Sets each source's circuit breaker, or null for none. One whose settings are unchanged keeps its state. */
    public void configureBreakers(Function<String, @Nullable BreakerPolicy> bySource) {
        breakers.configure(bySource);
    }

    public Quotas quotas() {
        return quotas;
    }

    @Override
    public CompletableFuture<ToolResult> invoke(Invocation invocation) {
        CatalogTool tool = invocation.tool();
        return observed(
                invocation,
                context -> guarded(
                        tool.mount(),
                        tool.name(),
                        tool.policy().timeout(),
                        context,
                        timed -> stages.invoke(invocation.withContext(timed))));
    }

    /** Puts a call on record that names no tool of its caller's or cannot be read, and returns {@code cause} to throw. */
    public CallException refuse(RefusedCall call, CallException cause) {
        observer.refused(call, cause);
        return cause;
    }

    /** The arguments that the source of a model's call was given, which are the call's own with their slips mended. */
    public CompletableFuture<JsonNode> mendedArguments(Invocation invocation) {
        return stages.check(invocation, invocation.arguments()).thenApply(Verdict::value);
    }

    /** Runs a call that takes back an earlier one. No limit and no shutdown refuses it, or half a batch would remain. */
    public CompletableFuture<ToolResult> compensate(Invocation invocation) {
        CatalogTool tool = invocation.tool();
        return observed(
                invocation,
                context -> admission.count(
                        tool.mount().source(),
                        () -> TimedCall.run(
                                loop,
                                tool.name(),
                                tool.policy().timeout(),
                                context,
                                timed -> stages.invoke(invocation.asUndo().withContext(timed)))));
    }

    /** Serves a resource, a prompt or a completion under the same rights, limits and deadline as a tool call. */
    public CompletableFuture<ObjectNode> fetch(
            Library.Location location, Source.Fetch what, ObjectNode params, CallContext context) {
        Mount mount = location.mount();
        return guarded(
                mount,
                location.ownName(),
                ToolPolicy.DEFAULT.timeout(),
                Propagation.apply(context, mount.forwardHeaders().apply(location.ownName()), null),
                timed -> mount.source().fetch(what, params, timed));
    }

    /** Refuses new calls, and completes when the last one in flight has ended. */
    public CompletableFuture<?> drain() {
        return admission.drain();
    }

    /** Runs work that makes one call after another from one catalog, whose sources a reload must leave open meanwhile. */
    public <T> CompletableFuture<T> inSeries(Supplier<CompletableFuture<T>> calls) {
        return admission.inSeries(calls);
    }

    /** Completes once no call to {@code source} is in flight, and no {@link #inSeries series} may still make one. */
    public CompletableFuture<?> whenIdle(Source source) {
        return admission.whenIdle(source);
    }

    public int inFlight() {
        return admission.inFlight();
    }

    private CompletableFuture<ToolResult> observed(
            Invocation invocation, Function<CallContext, CompletableFuture<ToolResult>> work) {
        CatalogTool tool = invocation.tool();
        CallObserver.Observation observation = observer.begin(invocation);
        List<String> forwarded =
                tool.mount().forwardHeaders().apply(tool.definition().name());
        CompletableFuture<ToolResult> outcome =
                work.apply(Propagation.apply(invocation.context(), forwarded, observation.traceparent()));
        outcome.whenComplete(
                (result, failure) -> observation.end(result, failure == null ? null : CallException.from(failure)));
        return outcome;
    }

    /** What a principal may reach was settled by the catalog that the call was found in; here, that it still may. */
    private <T> CompletableFuture<T> guarded(
            Mount mount,
            String subject,
            Duration timeout,
            CallContext context,
            Function<CallContext, CompletableFuture<T>> work) {
        Principal principal = context.principal();
        if (!principal.valid().getAsBoolean()) {
            return failedFuture(CallException.credentialsLapsed());
        }
        return admission.admit(
                mount.source(),
                () -> TimedCall.run(
                        loop,
                        subject,
                        timeout,
                        context,
                        timed -> mount.is(Mount.Trait.RELAY)
                                ? work.apply(timed)
                                : quotas.within(principal, () -> work.apply(timed))));
    }

    private static CompletableFuture<ToolResult> callSource(Invocation invocation) {
        // A stage may have waited, and a call that was given up meanwhile must not run.
        CallException cancelled = invocation.context().cancellation().cause();
        if (cancelled != null) {
            return failedFuture(cancelled);
        }
        CatalogTool tool = invocation.tool();
        return Futures.attempt(
                () -> tool.mount().source().call(tool.definition(), invocation.arguments(), invocation.context()));
    }
}
