package dev.toolbridge.internal.netty.inbound.models;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.adapters.chat.ChatRequest;
import dev.toolbridge.internal.adapters.chat.HiddenTurns;
import dev.toolbridge.internal.adapters.chat.Plan;
import dev.toolbridge.internal.adapters.chat.Planner;
import dev.toolbridge.internal.adapters.chat.Provider;
import dev.toolbridge.internal.adapters.chat.Reports;
import dev.toolbridge.internal.adapters.chat.ToolSupply;
import dev.toolbridge.internal.adapters.chat.Wishes;
import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.catalog.Scope;
import dev.toolbridge.internal.core.chat.Answer;
import dev.toolbridge.internal.core.chat.Bill;
import dev.toolbridge.internal.core.chat.Failover;
import dev.toolbridge.internal.core.chat.Model;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.chat.ModelSession;
import dev.toolbridge.internal.core.chat.ToolLoop;
import dev.toolbridge.internal.core.chat.Transcript;
import dev.toolbridge.internal.core.chat.UsageMeter;
import dev.toolbridge.internal.core.pipeline.BridgeCore;
import dev.toolbridge.internal.core.pipeline.Pipeline;
import dev.toolbridge.internal.core.pipeline.Propagation;
import dev.toolbridge.internal.core.store.Store;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.netty.config.ChatConfig;
import dev.toolbridge.internal.netty.inbound.Callers;
import dev.toolbridge.internal.netty.net.JsonLimits;
import dev.toolbridge.internal.netty.net.NettyLoop;
import dev.toolbridge.internal.netty.net.server.Exchange;
import dev.toolbridge.internal.netty.net.server.HttpError;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/** Takes chat requests from their bodies to their answers. Belongs to the loop. */
final class Conversations {
    private final BridgeCore core;
    private final Loop loop;
    private final ChatConfig config;
    private final UsageMeter meter;

    private final HiddenTurns hidden;
    private final Map<String, ProviderClient> clients = new HashMap<>();
    private final Planner planner;

    private record Prepared(ChatRequest request, Transcript transcript, ToolSupply supply, Planner.Choice choice) {}

    Conversations(
            NettyLoop loop, BridgeCore core, Store store, JsonLimits limits, ChatConfig config, UsageMeter meter) {
        this.core = core;
        this.loop = loop;
        this.config = config;
        this.meter = meter;

        this.hidden = new HiddenTurns(loop, store, config.hiddenTtl());
        Map<String, Provider> providers = new HashMap<>();
        config.providers().forEach((name, provider) -> clients.put(name, new ProviderClient(loop, limits, provider)));
        clients.forEach((name, client) -> providers.put(name, client.provider()));
        this.planner = new Planner(config.models(), config.routing(), providers);
    }

    ProviderClient client(String provider) {
        return requireNonNull(clients.get(provider));
    }

    CompletableFuture<Void> estimate(Exchange exchange, Callers.Visit visit) {
        return core.pipeline()
                .quotas()
                .countRequest(exchange.principal())
                .thenCompose(counted -> prepare(exchange, visit))
                .thenAccept(
                        prepared -> exchange.respond(200, Reports.estimate(prepared.choice(), prepared.transcript())));
    }

    CompletableFuture<Void> complete(Exchange exchange, Callers.Visit visit, Cancellation cancellation) {
        CallContext context = visit.context(cancellation);
        UsageMeter.Client client =
                new UsageMeter.Client(visit.caller(), visit.identity(), Propagation.traceparent(context));
        Supplier<CompletableFuture<Void>> conversation =
                () -> prepare(exchange, visit).thenCompose(prepared -> {
                    requireAccountable(prepared.choice().plan().model(), exchange.principal());
                    return converse(prepared, exchange, client, context);
                });
        Pipeline pipeline = core.pipeline();
        return pipeline.quotas().withinConversation(exchange.principal(), () -> pipeline.inSeries(conversation));
    }

    /** Otherwise a client could spend without limit by calling a priced model by its provider's name for it. */
    private void requireAccountable(Model model, Principal principal) {
        boolean limited = config.maxCost() != null || principal.quota().budgetUsd() != null;
        if (limited && config.models().escapesPrices(model)) {
            throw new HttpError(
                    403,
                    "The model \"" + Excerpt.of(model.name()) + "\" has no price, so it cannot be held to the "
                            + "budget or cost cap; the models are "
                            + config.models().names());
        }
    }

    private CompletableFuture<Prepared> prepare(Exchange exchange, Callers.Visit visit) {
        Scope scope = Callers.scope(exchange);
        return exchange.json().thenApply(ChatRequest::read).thenCompose(request -> {
            Boolean search = toolSearch(exchange, request);
            CompletableFuture<ToolSupply> supplied = core.federation()
                    .list(scope)
                    .thenApply(catalog -> new ToolSupply(catalog, search, loop, core.pipeline()));
            return hidden.splice(request.messages(), visit.identity())
                    .thenCompose(transcript -> supplied.thenCompose(supply -> loop.offload(() ->
                            new Prepared(request, transcript, supply, planner.choose(request, transcript, supply)))));
        });
    }

    private @Nullable Boolean toolSearch(Exchange exchange, ChatRequest request) {
        Boolean asked =
                request.wishes().toolSearch() != null ? request.wishes().toolSearch() : Callers.toolSearch(exchange);
        return asked != null ? asked : config.toolSearch();
    }

    private CompletableFuture<Void> converse(
            Prepared prepared, Exchange exchange, UsageMeter.Client client, CallContext context) {
        ChatRequest request = prepared.request();
        Bill bill = new Bill(meter, client);
        Failover models = failover(prepared, bill, context);
        Responder responder = new Responder(loop, exchange, request);
        Function<Answer.@Nullable Stop, ObjectNode> report = stop -> Reports.of(
                ((RemoteSession) models.session()).plan(), prepared.choice().verdict(), bill, stop);
        return new ToolLoop(models, limits(request), prepared.transcript(), responder)
                .run()
                .thenCompose(answer -> hidden.keep(request, answer, client.identity())
                        .thenAccept(
                                calls -> responder.answer(answer, calls, bill.usage(), report.apply(answer.stop()))))
                .exceptionally(failure -> {
                    responder.fail(ModelException.from(failure), report.apply(null), bill.calls() > 0);
                    return null;
                });
    }

    private Failover failover(Prepared prepared, Bill bill, CallContext context) {
        Function<Plan, ModelSession> open =
                plan -> new RemoteSession(loop, plan, client(plan.model().provider()), context);
        Plan first = prepared.choice().plan();
        List<Failover.Standby> standbys = config.models().fallbacks(first.model()).stream()
                .<Failover.Standby>map(model ->
                        () -> loop.offload(() -> planner.plan(prepared.request(), model, prepared.supply()))
                                .thenApply(open))
                .toList();
        return new Failover(loop, config.retries(), open.apply(first), standbys, bill, context.cancellation());
    }

    /** A request can tighten the config's limits, never loosen them. */
    private ToolLoop.Limits limits(ChatRequest request) {
        Wishes wishes = request.wishes();
        return new ToolLoop.Limits(
                Math.min(config.maxRounds(), requireNonNullElse(wishes.maxRounds(), Integer.MAX_VALUE)),
                config.maxRepeats(),
                Stream.of(config.maxCost(), wishes.maxCost())
                        .filter(Objects::nonNull)
                        .min(Comparator.naturalOrder())
                        .orElse(null),
                request.legacy() != null || Boolean.FALSE.equals(request.parallel()) ? 1 : Integer.MAX_VALUE);
    }

    void close() {
        clients.values().forEach(ProviderClient::close);
    }
}
