package dev.toolbridge.internal.netty.inbound.status;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.observe.Activity;
import dev.toolbridge.internal.core.observe.CallerUsage;
import dev.toolbridge.internal.core.observe.ModelSeries;
import dev.toolbridge.internal.core.observe.ModelUse;
import dev.toolbridge.internal.core.pipeline.BridgeCore;
import dev.toolbridge.internal.netty.net.MediaTypes;
import dev.toolbridge.internal.netty.net.server.Endpoint;
import dev.toolbridge.internal.netty.net.server.Exchange;
import io.netty.handler.codec.http.HttpMethod;
import java.math.BigDecimal;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.NullNode;
import tools.jackson.databind.node.ObjectNode;

/** {@code GET /v1/usage}: tokens and cost since the start, by model and by caller. A narrow key gets only its own. */
public record UsageEndpoint(BridgeCore core, Activity activity) implements Endpoint {
    @Override
    public Set<HttpMethod> methods() {
        return Set.of(HttpMethod.GET);
    }

    @Override
    public void serve(Exchange exchange) {
        Principal viewer = exchange.principal();
        List<CallerUsage> spenders = activity.spenders(viewer);
        // The series still count the callers that are no longer listed.
        Map<String, ModelUse> all = viewer.overseer()
                ? byModel(activity.models(viewer))
                : spenders.get(0).byModel();
        CompletableFuture<byte[]> report = Futures.all(spenders.stream()
                        .map(spender -> spent(spender.principal()))
                        .toList())
                .thenCompose(spent -> core.loop().offload(() -> Json.bytes(report(all, spenders, spent))));
        exchange.then(report, body -> exchange.respond(200, MediaTypes.JSON, body));
    }

    private static Map<String, ModelUse> byModel(List<ModelSeries> series) {
        Map<String, ModelUse> sums = new TreeMap<>();
        series.forEach(each -> sums.merge(each.name().model(), each.use(), ModelUse::plus));
        return sums;
    }

    /** Empty if there is no budget, or the store that counts it cannot be reached. */
    private CompletableFuture<Optional<BigDecimal>> spent(Principal principal) {
        return principal.quota().budgetUsd() == null
                ? completedFuture(Optional.empty())
                : core.pipeline().quotas().spent(principal).handle((spent, unreachable) -> Optional.ofNullable(spent));
    }

    private ObjectNode report(Map<String, ModelUse> all, List<CallerUsage> spenders, List<Optional<BigDecimal>> spent) {
        ObjectNode report = withModels(
                Json.object()
                        .put(
                                "since",
                                activity.since().truncatedTo(ChronoUnit.SECONDS).toString()),
                all);
        ArrayNode callers = report.putArray("callers");
        for (int i = 0; i < spenders.size(); i++) {
            Principal principal = spenders.get(i).principal();
            ObjectNode caller = withModels(
                    callers.addObject().put("caller", principal.name()),
                    spenders.get(i).byModel());
            BigDecimal budget = principal.quota().budgetUsd();
            if (budget != null) {
                caller.putObject("budget")
                        .set("limitUsd", dollars(budget))
                        .set(
                                "spentUsd",
                                spent.get(i).map(UsageEndpoint::dollars).orElse(NullNode.getInstance()));
            }
        }
        return report;
    }

    private static ObjectNode withModels(ObjectNode target, Map<String, ModelUse> byModel) {
        write(byModel.values().stream().reduce(ModelUse.NONE, ModelUse::plus), target);
        ObjectNode models = target.putObject("models");
        byModel.forEach((model, use) -> write(use, models.putObject(model)));
        return target;
    }

    private static void write(ModelUse use, ObjectNode target) {
        target.put("requests", use.requests())
                .put("inputTokens", use.usage().input())
                .put("cachedInputTokens", use.usage().cachedInput())
                .put("outputTokens", use.usage().output())
                .put("reasoningTokens", use.usage().reasoning())
                .put("estimated", use.usage().estimated())
                .put("unpricedRequests", use.unpriced())
                .set("costUsd", dollars(use.costUsd()));
    }

    /** Spelled without an exponent. */
    private static JsonNode dollars(BigDecimal amount) {
        return Json.parse(amount.stripTrailingZeros().toPlainString());
    }
}
