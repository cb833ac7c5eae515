package dev.toolbridge.internal.adapters.mcp.server;

import dev.toolbridge.internal.adapters.mcp.Extensions;
import dev.toolbridge.internal.adapters.mcp.ParamHeaders;
import dev.toolbridge.internal.adapters.mcp.Revision;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.FailureCodes;
import dev.toolbridge.internal.core.catalog.AppMetadata;
import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.catalog.Library;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.pipeline.BridgeCore;
import dev.toolbridge.internal.core.pipeline.Invocation;
import dev.toolbridge.internal.core.pipeline.RefusedCall;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Pattern;
import tools.jackson.databind.node.ObjectNode;

/** {@code tools/list} and {@code tools/call}. */
final class ToolMethods {
    private static final Pattern LEGAL_NAME = Pattern.compile("[A-Za-z0-9_.-]{1,128}");

    private record ListingKey(Revision revision, boolean apps) {}

    private record Listing(List<ObjectNode> definitions) {}

    private final BridgeCore core;
    private final OutputSchemas outputSchemas;

    ToolMethods(BridgeCore core) {
        this.core = core;
        this.outputSchemas = new OutputSchemas(core.loop());
    }

    /** A host that knows nothing of MCP Apps would give a view's tools to its model. */
    private static boolean showsViews(HostRequest request) {
        return Extensions.declares(request.context().listener().abilities(), Extensions.APPS);
    }

    static List<ObjectNode> list(Catalog catalog, HostRequest request) {
        ListingKey key = new ListingKey(request.revision(), showsViews(request));
        return catalog.rendering(
                        key,
                        Listing.class,
                        snapshot -> new Listing((key.apps() ? snapshot.withAppTools() : snapshot)
                                .tools().stream()
                                        .map(tool -> RevisionAdapter.tool(
                                                published(tool, snapshot.library()), key.revision()))
                                        .toList()))
                .definitions();
    }

    private static Tool published(CatalogTool tool, Library library) {
        Tool own = tool.definition();
        return new Tool(
                nameOf(tool),
                own.description(),
                ParamHeaders.withoutForbiddenUse(own.inputSchema()),
                own.outputSchema(),
                AppMetadata.withViewUris(
                        own.extras(), uri -> library.resources().publicUri(tool.mount(), uri)));
    }

    private static String nameOf(CatalogTool tool) {
        return LEGAL_NAME.matcher(tool.name()).matches() ? tool.name() : tool.portableName();
    }

    CompletableFuture<ObjectNode> call(HostRequest request) {
        String name = HostRequest.requireString(request.params(), "name");
        ObjectNode arguments = request.arguments();
        return core.federation().resolve(request.scope(), List.of(name)).thenCompose(catalog -> {
            CatalogTool found = catalog.find(name);
            CatalogTool tool = found != null ? found : findForView(name, catalog, request);
            if (request.headers() != null) {
                ParamHeaders.forCalls(tool.definition()).verify(arguments, request.headers());
            }
            CompletableFuture<ToolResult> outcome =
                    core.pipeline().invoke(new Invocation(tool, arguments, false, request.context()));
            ObjectNode outputSchema = tool.definition().outputSchema();
            return (outputSchema == null
                            ? outcome
                            : outcome.thenCompose(result -> outputSchemas.conform(result, outputSchema)))
                    .handle((result, failure) -> RevisionAdapter.result(
                            failure == null
                                    ? ResourceMethods.withPublicUris(result, tool.mount(), catalog.library())
                                    : asResult(CallException.from(failure), request.revision()),
                            outputSchema,
                            request.revision()));
        });
    }

    /** The tool that a view means by a name which no model was shown. Throws if there is none, or several. */
    private CatalogTool findForView(String name, Catalog catalog, HostRequest request) {
        List<CatalogTool> meant = List.of();
        if (showsViews(request)) {
            CatalogTool listed = catalog.withAppTools().find(name);
            meant = listed != null ? List.of(listed) : catalog.withAppTools().findForView(name);
        }
        if (meant.size() == 1) {
            return meant.get(0);
        }
        CallException unknown = meant.isEmpty()
                ? catalog.unknownTool(name, ToolMethods::nameOf)
                : new CallException(
                        CallException.Kind.NOT_FOUND,
                        "\"" + Excerpt.of(name) + "\" could be any of "
                                + meant.stream().map(ToolMethods::nameOf).toList()
                                + "; connect the host to /servers/NAME/mcp, where a view's tools have their own names");
        throw core.pipeline().refuse(new RefusedCall(name, null, request.arguments(), request.context()), unknown);
    }

    private static ToolResult asResult(CallException failure, Revision revision) {
        if (FailureCodes.of(failure, revision.isStateless()).forHost()) {
            throw failure;
        }
        return ToolResult.failure(failure.getMessage());
    }
}
