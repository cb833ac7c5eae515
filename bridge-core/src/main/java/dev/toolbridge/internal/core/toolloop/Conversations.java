package dev.toolbridge.internal.core.toolloop;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.chat.Answer;
import dev.toolbridge.internal.core.chat.Estimate;
import dev.toolbridge.internal.core.chat.EventSink;
import dev.toolbridge.internal.core.chat.ListedModel;
import dev.toolbridge.internal.core.chat.LoopReport;
import dev.toolbridge.internal.core.chat.Model;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.chat.Models;
import dev.toolbridge.internal.core.chat.Routing;
import dev.toolbridge.internal.core.chat.TokenEstimates;
import dev.toolbridge.internal.core.chat.UsageMeter;
import dev.toolbridge.internal.core.chat.request.ChatRequest;
import dev.toolbridge.internal.core.chat.request.ToolRequest;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.memory.Reservation;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.pipeline.BridgeCore;
import dev.toolbridge.internal.core.pipeline.Propagation;
import dev.toolbridge.internal.core.store.Store;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Takes requests to their answers, under one config. Its futures fail with a {@link ModelException} or a {@link CallException}. */
public final class Conversations {
    private static final Catalog NO_TOOLS = new Catalog(List.of());

    private static final int MAX_TOOLS_ON_LOOP = 128;

    private record Prepared(Transcript transcript, TurnKeys keys, BridgeTools tools, Planner.Choice choice) {}

    private final BridgeCore core;
    private final Loop loop;
    private final LoopSettings settings;
    private final StoredTurn.Codec codec;
    private final UsageMeter meter;
    private final Store store;
    private final Map<String, Provider> providers;
    private final Planner planner;

    public Conversations(
            BridgeCore core,
            LoopSettings settings,
            Map<String, Provider> providers,
            Store store,
            StoredTurn.Codec codec,
            UsageMeter meter) {
        this.store = store;
        this.providers = providers;
        this.core = core;
        this.loop = core.loop();
        this.settings = settings;
        this.codec = codec;
        this.meter = meter;
        this.planner = new Planner(settings.models(), settings.routing(), providers);
    }

    /** Runs the loop, and tells {@code client} what is said on the way. */
    public CompletableFuture<Answer> converse(ChatRequest request, Requester from, EventSink client) {
        loop.assertInLoop();
        return core.pipeline()
                .inSeries(() ->
                        prepare(request, from).thenCompose(prepared -> converse(request, from, client, prepared)));
    }

    /** The configured models, and those that providers list and would be sent. An only provider is asked only if none is configured. */
    public CompletableFuture<List<ListedModel>> models(CallContext context) {
        Models models = settings.models();
        List<CompletableFuture<List<ListedModel>>> asked = models.unlisted().stream()
                .filter(each -> providers.size() > 1 || models.names().isEmpty())
                .map(each -> requireNonNull(providers.get(each.provider()))
                        .listModels(context)
                        .thenApply(all -> all.stream()
                                .filter(model -> models.isUnlistedAt(each.provider(), model.name()))
                                .toList()))
                .toList();
        return Futures.all(asked)
                .thenApply(lists -> Stream.concat(
                                models.names().stream().map(name -> new ListedModel(name, null)),
                                lists.stream().flatMap(List::stream))
                        .toList());
    }

    /** A name that the default model answers for is found too, although no list has it. */
    public CompletableFuture<ListedModel> model(String name, CallContext context) {
        Model served = settings.models().find(name);
        if (served != null && !served.name().equals(name)) {
            return completedFuture(new ListedModel(name, null));
        }
        return models(context)
                .thenApply(all -> all.stream()
                        .filter(model -> model.name().equals(name))
                        .findFirst()
                        .orElseThrow(() -> ModelException.noSuchModel(
                                name,
                                "the models are "
                                        + all.stream().map(ListedModel::name).toList())));
    }

    /** Throws a {@link ModelException} if there is no such model. */
    public Provider providerOf(String model) {
        return requireNonNull(providers.get(planner.named(model).provider()));
    }

    /** Asks no model. */
    public CompletableFuture<Estimate> estimate(ChatRequest request, Requester from) {
        return prepare(request, from).thenCompose(prepared -> estimate(request, from, prepared));
    }

    /** The input tokens of the request's first round: the provider's count if it has a route for that, else a guess. */
    public CompletableFuture<Long> countTokens(ChatRequest request, Requester from) {
        return prepare(request, from).thenCompose(prepared -> {
            Plan plan = prepared.choice().plan();
            return loop.offload(from.memory(), () -> plan.round(prepared.transcript(), Round.Phase.FIRST))
                    .thenCompose(round -> plan.session().countTokens(round, from.context()))
                    .thenCompose(count -> count.isPresent()
                            ? completedFuture(count.getAsLong())
                            : estimate(request, from, prepared)
                                    .thenApply(guess -> guess.usage().input()));
        });
    }

    private CompletableFuture<Estimate> estimate(ChatRequest request, Requester from, Prepared prepared) {
        Plan plan = prepared.choice().plan();
        return loop.offload(
                from.memory(),
                () -> new Estimate(
                        plan.model(),
                        plan.estimate(
                                request, TokenEstimates.of(prepared.transcript().messages())),
                        prepared.choice().verdict(),
                        plan.tools().searches(),
                        plan.notes().all()));
    }

    private CompletableFuture<Prepared> prepare(ChatRequest request, Requester from) {
        ToolRequest asked = request.tools();
        Boolean search = Stream.of(request.bridge().toolSearch(), from.toolSearch(), settings.toolSearch())
                .filter(Objects::nonNull)
                .findFirst()
                .orElse(null);
        boolean getsNone = settings.onlyWithClientTools()
                && asked.own().isEmpty()
                && asked.hosted().isEmpty();
        CompletableFuture<Catalog> visible =
                getsNone ? completedFuture(NO_TOOLS) : core.federation().list(from.scope(), from.memory());
        return loop.compute(
                        from.memory(),
                        () -> new Splice(
                                request.messages(), request.original().echo().callIds()))
                .thenCompose(splice -> hidden(from)
                        .find(splice.keys())
                        .thenCompose(found ->
                                visible.thenCompose(catalog -> plan(request, catalog, from.memory(), () -> {
                                    Transcript transcript = splice.with(found);
                                    BridgeTools tools =
                                            BridgeTools.of(asked, catalog, search, settings.serverInstructions(), core);
                                    return new Prepared(
                                            transcript,
                                            splice.nextKeys(),
                                            tools,
                                            planner.choose(request, transcript, tools));
                                }))));
    }

    /** An agent sends the same tools every time, so all that its plan needs is cached, and a worker would cost more than it. */
    private CompletableFuture<Prepared> plan(
            ChatRequest request, Catalog catalog, Reservation memory, Supplier<Prepared> work) {
        ToolRequest asked = request.tools();
        boolean searchesCatalog = !asked.hosted().isEmpty()
                || asked.allowed() != null
                || catalog.tools().size() > MAX_TOOLS_ON_LOOP;
        return searchesCatalog ? loop.offload(memory, work) : loop.computeUnlessSlow(memory, work);
    }

    private CompletableFuture<Answer> converse(
            ChatRequest request, Requester from, EventSink client, Prepared prepared) {
        CallContext context = from.context();
        requireAccountable(prepared.choice().plan().model(), context.principal());
        LoopSettings limits = settings.tightenedBy(request.bridge());
        Bill bill = new Bill(
                meter,
                new UsageMeter.Client(context.caller(), from.identity(), Propagation.traceparent(context)),
                client);
        EventRelay relay = new EventRelay(request, client);
        Failover models = new Failover(
                loop,
                limits,
                prepared.choice().plan(),
                planner.new Plans(request, prepared.tools()),
                bill,
                relay,
                context);
        Approvals approvals = new Approvals(core.pipeline(), store, from, settings.hiddenTtl());
        Function<LoopReport.@Nullable Stop, LoopReport> report = stop -> {
            Routing.Decision verdict = prepared.choice().verdict();
            Plan plan = models.plan();
            return new LoopReport(
                    plan.model().name(),
                    bill.rounds(),
                    bill.calls(),
                    bill.cost(),
                    verdict == null ? null : verdict.tier(),
                    stop,
                    bill.usage().estimated(),
                    plan.tools().searches(),
                    plan.notes().all());
        };
        prepared.tools().hosted().announce(relay);
        CompletableFuture<?> approved =
                approvals.decline(request.tools().declined(), prepared.tools().hosted());
        for (String id : request.tools().approved()) {
            approved = approved.thenCompose(before -> approvals.run(id, prepared.tools(), bill, relay, context))
                    .thenAccept(result -> prepared.transcript().replace(placeholder(request, id), result));
        }
        return approved.thenCompose(ran ->
                        new ToolLoop(limits, models, bill, prepared.transcript(), relay, approvals, context).run())
                .thenCompose(outcome -> hidden(from)
                        .keep(request, models.plan(), outcome, prepared.keys())
                        .thenApply(kept -> new Answer(
                                outcome.ending(), bill.usage(), outcome.replies(), report.apply(outcome.stop()))))
                .exceptionallyCompose(
                        failure -> failedFuture(ModelException.from(failure).withReport(report.apply(null))));
    }

    /** What stands in the request for the result of an approved call. */
    private static ToolResult placeholder(ChatRequest request, String approvalId) {
        return request.messages().stream()
                .flatMap(message -> message.parts().stream())
                .flatMap(part ->
                        part instanceof Part.Result result && result.call().id().equals(approvalId)
                                ? Stream.of(result.result())
                                : Stream.empty())
                .findFirst()
                .orElseThrow();
    }

    /** Otherwise a client could spend without limit by calling a priced model by its provider's name for it. */
    private void requireAccountable(Model model, Principal principal) {
        boolean limited = settings.maxCost() != null || principal.quota().budgetUsd() != null;
        if (limited && settings.models().escapesPrices(model)) {
            throw new ModelException(
                    403,
                    "The model \"" + Excerpt.of(model.name())
                            + "\" has no price, so it cannot be held to the budget or cost cap; the models are "
                            + settings.models().names(),
                    ModelException.Remedy.NONE);
        }
    }

    private HiddenTurns hidden(Requester from) {
        return new HiddenTurns(loop, store, codec, from, settings.hiddenTtl());
    }
}
