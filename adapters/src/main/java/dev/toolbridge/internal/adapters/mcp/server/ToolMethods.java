package dev.toolbridge.internal.adapters.mcp.server;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.adapters.mcp.Extensions;
import dev.toolbridge.internal.adapters.mcp.ParamHeaders;
import dev.toolbridge.internal.adapters.mcp.Revision;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.FailureCodes;
import dev.toolbridge.internal.core.catalog.AppMetadata;
import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.catalog.Library;
import dev.toolbridge.internal.core.catalog.Mount;
import dev.toolbridge.internal.core.catalog.Scope;
import dev.toolbridge.internal.core.memory.Reservation;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.pipeline.BridgeCore;
import dev.toolbridge.internal.core.pipeline.Invocation;
import dev.toolbridge.internal.core.pipeline.RefusedCall;
import dev.toolbridge.internal.core.pipeline.UnlistedTool;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Pattern;
import tools.jackson.databind.node.ObjectNode;

/** {@code tools/list} and {@code tools/call}. */
final class ToolMethods {
    private static final Pattern LEGAL_CHARACTERS = Pattern.compile("[A-Za-z0-9_.-]+");
    private static final int MAX_NAME_LENGTH = 128;

    private final BridgeCore core;
    private final OutputSchemas outputSchemas;

    ToolMethods(BridgeCore core) {
        this.core = core;
        this.outputSchemas = new OutputSchemas(core.loop());
    }

    /** A host that knows nothing of MCP Apps would give a view's tools to its model. */
    static boolean showsViews(HostRequest request) {
        return Extensions.declares(request.context().listener().abilities(), Extensions.APPS);
    }

    static List<ObjectNode> list(Catalog catalog, Revision revision, boolean apps) {
        return (apps ? catalog.withAppTools() : catalog)
                .toolsToList().stream()
                        .map(tool -> RevisionAdapter.tool(published(tool, catalog.library()), revision))
                        .toList();
    }

    private static Tool published(CatalogTool tool, Library library) {
        Tool own = tool.shown();
        return new Tool(
                nameOf(tool),
                own.description(),
                ParamHeaders.withoutForbiddenUse(own.inputSchema()),
                own.outputSchema(),
                AppMetadata.withViewUris(
                        own.extras(), uri -> library.resources().publicUri(tool.mount(), uri)));
    }

    /** The bridge makes no name illegal by its prefix. What is odd in a server's own name is left, as hosts may know it. */
    private static String nameOf(CatalogTool tool) {
        String name = tool.name();
        String own = tool.definition().name();
        String prefix = name.endsWith(own) ? name.substring(0, name.length() - own.length()) : name;
        boolean legal =
                prefix.isEmpty() || (LEGAL_CHARACTERS.matcher(prefix).matches() && name.length() <= MAX_NAME_LENGTH);
        return legal ? name : tool.portableName();
    }

    CompletableFuture<ObjectNode> call(HostRequest request) {
        String name = HostRequest.requireString(request.params(), "name");
        ObjectNode arguments = request.arguments();
        Reservation memory = request.context().memory();
        return core.federation().resolve(request.scope(), List.of(name), memory).thenCompose(catalog -> {
            CatalogTool found = catalog.find(name);
            List<CatalogTool> meant = found != null ? List.of(found) : findForView(name, catalog, request);
            CatalogTool tool = meant.isEmpty() ? UnlistedTool.orListed(catalog, name, core.pipeline()) : meant.get(0);
            if (tool == null || meant.size() > 1) {
                return refuse(name, meant, catalog, request);
            }
            if (request.headers() != null) {
                ParamHeaders.forCalls(tool.definition()).verify(arguments, request.headers());
            }
            CompletableFuture<ToolResult> outcome =
                    core.pipeline().invoke(new Invocation(tool, arguments, false, request.context()));
            ObjectNode outputSchema = tool.definition().outputSchema();
            return (outputSchema == null
                            ? outcome
                            : outcome.thenCompose(result -> outputSchemas.conform(result, outputSchema, memory)))
                    .handle((result, failure) -> failure == null
                            ? ResourceMethods.withPublicUris(result, sourceOf(tool, request), catalog.library())
                            : asResult(CallException.from(failure), request.revision()))
                    .thenCompose(result -> core.loop()
                            .compute(memory, () -> RevisionAdapter.result(result, outputSchema, request.revision())));
        });
    }

    /** The source that a result is from, which for the search's call tool is that of the tool that it called. */
    private Mount sourceOf(CatalogTool tool, HostRequest request) {
        if (!tool.mount().is(Mount.Trait.RELAY)) {
            return tool.mount();
        }
        Catalog granted = core.federation()
                .current(Scope.of(request.scope().source(), request.context().principal()));
        return requireNonNullElse(granted.find(request.arguments().path("name").asString("")), tool)
                .mount();
    }

    /** The tools that a view could mean by a name which no model was shown. */
    private static List<CatalogTool> findForView(String name, Catalog catalog, HostRequest request) {
        if (!showsViews(request)) {
            return List.of();
        }
        CatalogTool listed = catalog.withAppTools().find(name);
        return listed != null ? List.of(listed) : catalog.withAppTools().findForView(name);
    }

    private CompletableFuture<ObjectNode> refuse(
            String name, List<CatalogTool> meant, Catalog catalog, HostRequest request) {
        RefusedCall call = new RefusedCall(name, null, request.arguments(), request.context());
        return meant.isEmpty()
                ? core.pipeline().refuseUnknown(call, catalog, ToolMethods::nameOf)
                : core.pipeline()
                        .refuse(
                                call,
                                new CallException(
                                        CallException.Kind.NOT_FOUND,
                                        "\"" + Excerpt.of(name) + "\" could be any of "
                                                + meant.stream()
                                                        .map(ToolMethods::nameOf)
                                                        .toList()
                                                + "; connect the host to /servers/NAME/mcp, where a view's tools have their own names"));
    }

    private static ToolResult asResult(CallException failure, Revision revision) {
        if (FailureCodes.of(failure, revision.isStateless()).forHost()) {
            throw failure;
        }
        return ToolResult.failure(failure.getMessage());
    }
}
