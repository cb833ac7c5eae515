package dev.toolbridge.internal.adapters.mcp.server;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.adapters.mcp.Extensions;
import dev.toolbridge.internal.adapters.mcp.Revision;
import dev.toolbridge.internal.adapters.mcp.RpcError;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.catalog.Library;
import dev.toolbridge.internal.core.catalog.Scope;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.WrittenJson;
import dev.toolbridge.internal.core.memory.Reservation;
import dev.toolbridge.internal.core.pipeline.BridgeCore;
import dev.toolbridge.internal.core.source.Offering;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/** The methods that both eras share. The results may be cached trees, so callers copy before they add to one. */
final class HostMethods {
    private record ListKey(String field, Revision revision, boolean apps) {}

    private final BridgeCore core;
    private final ResourceMethods library;
    private final ToolMethods tools;

    HostMethods(BridgeCore core) {
        this.core = core;
        this.library = new ResourceMethods(core.pipeline());
        this.tools = new ToolMethods(core);
    }

    CompletableFuture<ObjectNode> serve(HostRequest request) {
        if (!request.context().principal().valid().getAsBoolean()) {
            return failedFuture(CallException.credentialsExpired());
        }
        // An answer that goes out on a stream outlives the HTTP request that asked for it.
        Reservation memory = request.context().memory().retain();
        return Futures.attempt(() -> dispatch(request)).whenComplete((result, failure) -> memory.close());
    }

    private CompletableFuture<ObjectNode> dispatch(HostRequest request) {
        return switch (request.method()) {
            case "tools/call" -> tools.call(request);
            case "tools/list" -> {
                boolean apps = ToolMethods.showsViews(request);
                yield list(request, null, "tools", catalog -> ToolMethods.list(catalog, request.revision(), apps));
            }
            case "prompts/list" ->
                list(
                        request,
                        Offering.Feature.PROMPTS,
                        "prompts",
                        catalog -> catalog.library().prompts());
            case "resources/list" ->
                list(
                        request,
                        Offering.Feature.RESOURCES,
                        "resources",
                        catalog -> catalog.library().resources().resources());
            case "resources/templates/list" ->
                list(
                        request,
                        Offering.Feature.RESOURCES,
                        "resourceTemplates",
                        catalog -> catalog.library().resources().templates());
            case "prompts/get" ->
                catalog(request).thenCompose(catalog -> library.getPrompt(request, catalog.library()));
            case "resources/read" -> catalog(request).thenCompose(catalog -> library.read(request, catalog.library()));
            case "completion/complete" ->
                catalog(request).thenCompose(catalog -> library.complete(request, catalog.library()));
            default -> throw RpcError.methodNotFound(request.method());
        };
    }

    /** What both {@code initialize} and {@code server/discover} tell: {@code serverInfo}, capabilities and instructions. */
    CompletableFuture<ObjectNode> describe(Scope scope, Revision revision, ObjectNode bridgeInfo) {
        return core.federation().list(scope).thenApply(catalog -> {
            Library offered = catalog.library();
            ObjectNode description = Json.object();
            description.set(
                    "serverInfo",
                    scope.source() == null
                            ? bridgeInfo
                            : Json.copy(bridgeInfo).setAll(offered.serverInfo(scope.source())));
            ObjectNode capabilities = description.putObject("capabilities");
            capabilities.putObject("tools").put("listChanged", true);
            if (offered.has(Offering.Feature.PROMPTS)) {
                capabilities.putObject("prompts").put("listChanged", true);
            }
            if (offered.has(Offering.Feature.RESOURCES)) {
                capabilities
                        .putObject("resources")
                        .put("listChanged", true)
                        .put("subscribe", offered.has(Offering.Feature.SUBSCRIPTIONS));
            }
            if (offered.has(Offering.Feature.COMPLETIONS)) {
                capabilities.putObject("completions");
            }
            if (offered.has(Offering.Feature.LOGGING)) {
                capabilities.putObject("logging");
            }
            if (offered.hasViews()) {
                capabilities.withObjectProperty(Extensions.KEY).putObject(Extensions.APPS);
            }
            if (revision.isStateless()) {
                capabilities.withObjectProperty(Extensions.KEY).putObject(Extensions.TASKS);
            } else if (revision == Revision.V2025_11_25) {
                capabilities.set("tasks", SessionTasks.capability());
            }
            String instructions = offered.instructions();
            return instructions == null ? description : description.put("instructions", instructions);
        });
    }

    /** What a caller sees depends on who it is, so no answer may be cached for others. */
    static ObjectNode cacheable(ObjectNode result, Duration freshFor) {
        return result.put("ttlMs", freshFor.toMillis()).put("cacheScope", "private");
    }

    private CompletableFuture<Catalog> catalog(HostRequest request) {
        return core.federation().list(request.scope(), request.context().memory());
    }

    /** Every list is one page, which cannot change under a host that reads it. */
    private CompletableFuture<ObjectNode> list(
            HostRequest request,
            Offering.@Nullable Feature needed,
            String field,
            Function<Catalog, List<ObjectNode>> entries) {
        if (!request.params().path("cursor").asString("").isEmpty()) {
            throw RpcError.invalidParams("Unknown cursor; the first page holds the whole list");
        }
        CallContext context = request.context();
        // A list is written once and then only copied, unless a filter makes it the request's own.
        CompletableFuture<Catalog> listed = request.scope().filters().isEmpty()
                ? catalog(request)
                : core.pipeline().quotas().countRequest(context.principal()).thenCompose(counted -> catalog(request));
        return listed.thenCompose(catalog -> {
            boolean stateless = request.revision().isStateless();
            if (stateless && needed != null && !catalog.library().has(needed)) {
                throw RpcError.methodNotFound(request.method());
            }
            ListKey key = new ListKey(field, request.revision(), ToolMethods.showsViews(request));
            return catalog.renderOffLoop(
                            core.loop(),
                            context.memory(),
                            key,
                            WrittenJson.class,
                            all -> WrittenJson.of(Json.array().addAll(entries.apply(all))))
                    .thenApply(written -> {
                        ObjectNode result = Json.object().set(field, written);
                        return stateless ? cacheable(result, core.federation().freshFor(catalog)) : result;
                    });
        });
    }
}
