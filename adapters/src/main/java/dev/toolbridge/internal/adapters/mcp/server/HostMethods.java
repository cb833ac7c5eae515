package dev.toolbridge.internal.adapters.mcp.server;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.adapters.mcp.ParamHeaders;
import dev.toolbridge.internal.adapters.mcp.Revision;
import dev.toolbridge.internal.adapters.mcp.RpcError;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.FailureCodes;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.catalog.Library;
import dev.toolbridge.internal.core.catalog.Scope;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.pipeline.BridgeCore;
import dev.toolbridge.internal.core.pipeline.Invocation;
import dev.toolbridge.internal.core.pipeline.RefusedCall;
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

    HostMethods(BridgeCore core) {
        this.core = core;
        this.library = new ResourceMethods(core.pipeline());
    }

    CompletableFuture<ObjectNode> serve(HostRequest request) {
        if (!request.context().principal().valid().getAsBoolean()) {
            return failedFuture(CallException.credentialsLapsed());
        }
        return Futures.attempt(() -> switch (request.method()) {
            case "tools/call" -> callTool(request);
            case "tools/list" -> list(request, null, "tools", catalog -> tools(catalog, request.revision()));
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
                        catalog -> catalog.library().resources());
            case "resources/templates/list" ->
                list(
                        request,
                        Offering.Feature.RESOURCES,
                        "resourceTemplates",
                        catalog -> catalog.library().templates());
            case "prompts/get" ->
                catalog(request).thenCompose(catalog -> library.getPrompt(request, catalog.library()));
            case "resources/read" -> catalog(request).thenCompose(catalog -> library.read(request, catalog.library()));
            case "completion/complete" ->
                catalog(request).thenCompose(catalog -> library.complete(request, catalog.library()));
            default -> throw RpcError.methodNotFound(request.method());
        });
    }

    /** What both {@code initialize} and {@code server/discover} tell: capabilities and instructions. */
    CompletableFuture<ObjectNode> describe(Scope scope) {
        return core.federation().list(scope).thenApply(catalog -> {
            Library offered = catalog.library();
            ObjectNode description = Json.object();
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
            return stateless ? cacheable(result, catalog.library().freshFor()) : result;
        });
    }

    private static List<ObjectNode> tools(Catalog catalog, Revision revision) {
        record Tools(List<ObjectNode> definitions) {}
        return catalog.rendering(
                        revision,
                        Tools.class,
                        snapshot -> new Tools(snapshot.tools().stream()
                                .map(tool ->
                                        RevisionAdapter.tool(tool.definition().withName(tool.name()), revision))
                                .toList()))
                .definitions();
    }

    private CompletableFuture<ObjectNode> callTool(HostRequest request) {
        String name = HostRequest.requireString(request.params(), "name");
        ObjectNode arguments = request.arguments();
        return core.federation().resolve(request.scope(), List.of(name)).thenCompose(catalog -> {
            CatalogTool tool = catalog.find(name);
            if (tool == null) {
                throw core.pipeline()
                        .refuse(
                                new RefusedCall(name, null, arguments, request.context()),
                                catalog.unknownTool(name, CatalogTool::name));
            }
            if (request.headers() != null) {
                ParamHeaders.forCalls(tool.definition()).verify(arguments, request.headers());
            }
            return core.pipeline()
                    .invoke(new Invocation(tool, arguments, false, request.context()))
                    .handle((result, failure) -> RevisionAdapter.result(
                            failure == null
                                    ? ResourceMethods.withPublicUris(result, tool.mount(), catalog.library())
                                    : asResult(CallException.from(failure), request.revision()),
                            tool.definition().outputSchema(),
                            request.revision()));
        });
    }

    private static ToolResult asResult(CallException failure, Revision revision) {
        if (FailureCodes.of(failure, revision.isStateless()).forHost()) {
            throw failure;
        }
        return ToolResult.failure(failure.getMessage());
    }
}
