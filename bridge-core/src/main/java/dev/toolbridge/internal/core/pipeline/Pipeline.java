package dev.toolbridge.internal.core.pipeline;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.catalog.Library;
import dev.toolbridge.internal.core.catalog.Mount;
import dev.toolbridge.internal.core.catalog.ToolPolicy;
import dev.toolbridge.internal.core.catalog.ToolShape;
import dev.toolbridge.internal.core.memory.Reservation;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.question.OpenQuestions;
import dev.toolbridge.internal.core.question.Sampler;
import dev.toolbridge.internal.core.source.Source;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/** The stages that every tool call passes through, in order. One that is not configured passes a call straight on. */
public final class Pipeline implements Invoker {
    private record FetchTarget(Mount mount, String name, Duration timeout, boolean undoing) implements Guard.Target {}

    private final Loop loop;
    private final Quotas quotas;
    private final CallObserver observer;
    private final AdmissionStage admission;
    private final ConcurrencyStage concurrency;
    private final BreakerStage breakers;
    private final CacheStage cache;
    private final OpenQuestions inbox;
    private final QuestionStage questions;
    private final List<Guard> guards;
    private final Invoker first;

    public Pipeline(Loop loop, int maxInFlight, Quotas quotas, CallObserver observer) {
        this.loop = loop;
        this.quotas = quotas;
        this.observer = observer;
        this.admission = new AdmissionStage(maxInFlight);
        this.concurrency = new ConcurrencyStage(loop);
        this.breakers = new BreakerStage(loop);
        this.cache = new CacheStage(loop);
        this.inbox = new OpenQuestions(loop);
        this.questions = new QuestionStage(loop, inbox);
        List<Stage> stages = List.of(
                new ResultCheckStage(loop),
                new ObservationStage(observer),
                new CredentialStage(),
                admission,
                new MemoryStage(),
                new DeadlineStage(loop),
                new QuotaStage(quotas),
                new ValidationStage(loop),
                new ApprovalStage(loop, inbox, observer),
                cache,
                concurrency,
                new RetryStage(loop),
                breakers,
                questions);
        this.first = chain(stages, Pipeline::callSource);
        this.guards = stages.stream()
                .filter(Guard.class::isInstance)
                .map(Guard.class::cast)
                .toList();
    }

    private static Invoker chain(List<Stage> stages, Invoker last) {
        if (stages.isEmpty()) {
            return last;
        }
        Stage stage = stages.get(0);
        Invoker next = chain(stages.subList(1, stages.size()), last);
        return invocation -> stage.invoke(invocation, next);
    }

    public Loop loop() {
        return loop;
    }

    /** Sets each source's circuit breaker, or null for none. One whose settings are unchanged keeps its state. */
    public void configureBreakers(Function<String, @Nullable BreakerPolicy> bySource) {
        loop.assertInLoop();
        breakers.configure(bySource);
    }

    /** Makes the limits of {@code catalog}'s tools hold for calls that are already waiting, too. */
    public void configureLimits(Catalog catalog) {
        loop.assertInLoop();
        concurrency.configure(catalog);
    }

    /** Sets the sources whose requests for a completion the bridge may answer itself. */
    public void configureSampling(Map<String, Sampler> bySource) {
        loop.assertInLoop();
        questions.configure(bySource);
    }

    /** Drops a principal's cached results, as when it has signed out of a source or in to another account. */
    public void forgetResults(String principalId) {
        loop.assertInLoop();
        cache.forget(principalId);
    }

    public OpenQuestions questions() {
        return inbox;
    }

    public Quotas quotas() {
        return quotas;
    }

    @Override
    public CompletableFuture<ToolResult> invoke(Invocation invocation) {
        loop.assertInLoop();
        if (invocation.receipt() != null) {
            invocation.receipt().enter();
        }
        return first.invoke(invocation);
    }

    /** A model's arguments as the source would get them, to show a person. Those that would be refused are shown too. */
    public CompletableFuture<ObjectNode> preview(CatalogTool tool, ObjectNode arguments, Reservation memory) {
        ToolShape shape = tool.policy().shape();
        return loop.offload(memory, () -> {
            ObjectNode merged =
                    shape.withFixedArguments(arguments, tool.definition().inputSchema());
            return shape.withSecretsMasked((ObjectNode) tool.inputSchema().repair(merged));
        });
    }

    /** Puts on record a call that its caller declined before it could enter the pipeline. */
    public void recordDeclined(CatalogTool tool, ObjectNode arguments, CallContext context) {
        loop.assertInLoop();
        Invocation invocation = new Invocation(tool, arguments, true, context);
        observer.decided(
                invocation, CallObserver.Decision.DECLINED, context.principal().name());
        observer.begin(invocation).end(null, CallException.declined(tool.name()));
    }

    /** Fails a call that cannot be read with {@code cause}. It is put on record, and counts against its key as any call does. */
    public <T> CompletableFuture<T> refuse(RefusedCall call, CallException cause) {
        return refuse(call, () -> completedFuture(cause));
    }

    /** The same for a name that {@code catalog} lacks. The search for the nearest one, by {@code naming}, is done off the loop. */
    public <T> CompletableFuture<T> refuseUnknown(
            RefusedCall call, Catalog catalog, Function<CatalogTool, String> naming) {
        return refuse(
                call, () -> loop.offload(call.context().memory(), () -> catalog.unknownTool(call.name(), naming)));
    }

    private <T> CompletableFuture<T> refuse(RefusedCall call, Supplier<CompletableFuture<CallException>> cause) {
        loop.assertInLoop();
        return quotas.countRequest(call.context().principal())
                .thenCompose(counted -> cause.get())
                .handle((known, failure) -> {
                    CallException refusal = failure == null ? known : CallException.from(failure);
                    observer.refused(call, refusal);
                    throw refusal;
                });
    }

    /** Serves a resource, a prompt or a completion under the same rights, limits and deadline as a tool call. */
    public CompletableFuture<ObjectNode> fetch(
            Library.Location location, Source.Fetch what, ObjectNode params, CallContext context) {
        loop.assertInLoop();
        Mount mount = location.mount();
        return guarded(
                0,
                new FetchTarget(mount, location.ownName(), ToolPolicy.DEFAULT.timeout(), false),
                Propagation.apply(context, mount.forwardHeaders().apply(location.ownName()), null),
                timed -> mount.source().fetch(what, params, timed));
    }

    private <T> CompletableFuture<T> guarded(
            int index, Guard.Target target, CallContext context, Function<CallContext, CompletableFuture<T>> work) {
        return index == guards.size()
                ? work.apply(context)
                : guards.get(index).guard(target, context, passed -> guarded(index + 1, target, passed, work));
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

    private static CompletableFuture<ToolResult> callSource(Invocation invocation) {
        // A stage may have waited, and a call that was given up meanwhile must not run.
        CallException cancelled = invocation.context().cancellation().cause();
        if (cancelled != null) {
            return failedFuture(cancelled);
        }
        CatalogTool tool = invocation.tool();
        CompletableFuture<ToolResult> answer = Futures.attempt(
                () -> tool.mount().source().call(tool.definition(), invocation.arguments(), invocation.context()));
        return invocation.receipt() == null ? answer : invocation.receipt().record(invocation.arguments(), answer);
    }
}
