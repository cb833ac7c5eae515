package dev.toolbridge.internal.adapters.mcp.server;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.adapters.mcp.Extensions;
import dev.toolbridge.internal.adapters.mcp.Revision;
import dev.toolbridge.internal.adapters.mcp.RpcError;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.catalog.Library;
import dev.toolbridge.internal.core.catalog.Scope;
import dev.toolbridge.internal.core.json.Json;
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
            return failedFuture(CallException.credentialsLapsed());
        }
        return Futures.attempt(() -> switch (request.method()) {
            case "tools/call" -> tools.call(request);
            case "tools/list" -> list(request, null, "tools", catalog -> ToolMethods.list(catalog, request));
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
        });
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
        return core.federation().list(request.scope());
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
        return catalog(request).thenApply(catalog -> {
            boolean stateless = request.revision().isStateless();
            if (stateless && needed != null && !catalog.library().has(needed)) {
                throw RpcError.methodNotFound(request.method());
            }
            ObjectNode result = Json.object();
            result.putArray(field).addAll(entries.apply(catalog));
            return stateless ? cacheable(result, core.federation().freshFor(catalog)) : result;
        });
    }
}
