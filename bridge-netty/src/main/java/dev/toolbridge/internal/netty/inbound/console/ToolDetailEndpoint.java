package dev.toolbridge.internal.netty.inbound.console;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.adapters.api.Dialects;
import dev.toolbridge.internal.adapters.api.SchemaReport;
import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.pipeline.BridgeCore;
import dev.toolbridge.internal.core.turn.OfferedTool;
import dev.toolbridge.internal.netty.inbound.Callers;
import dev.toolbridge.internal.netty.net.MediaTypes;
import dev.toolbridge.internal.netty.net.server.Exchange;
import dev.toolbridge.internal.netty.net.server.HttpError;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import tools.jackson.databind.node.ObjectNode;

/** One tool, as its source has it and as one dialect shows it. Schemas are sent as text, since a browser would respell their numbers. */
record ToolDetailEndpoint(BridgeCore core) implements DataEndpoint {
    @Override
    public void answer(Exchange exchange) {
        String name = requireNonNullElse(exchange.query("name"), "");
        Dialect dialect = Dialects.named(requireNonNullElse(exchange.query("dialect"), "openai"));
        CompletableFuture<byte[]> detail = core.federation()
                .resolve(Callers.scope(exchange), List.of(name), exchange.memory())
                .thenCompose(catalog ->
                        core.loop().offload(exchange.memory(), () -> Json.bytes(write(find(catalog, name), dialect))));
        exchange.then(detail, body -> exchange.respond(200, MediaTypes.JSON, body));
    }

    private static CatalogTool find(Catalog catalog, String name) {
        CatalogTool tool = catalog.find(name);
        if (tool == null) {
            throw new HttpError(
                    404, catalog.unknownTool(name, CatalogTool::name).getMessage());
        }
        return tool;
    }

    private static ObjectNode write(CatalogTool tool, Dialect dialect) {
        OfferedTool offered = OfferedTool.of(tool, dialect);
        ObjectNode original = tool.shown().inputSchema();
        ObjectNode detail = Json.object()
                .put("name", tool.name())
                .put("source", tool.mount().name())
                .put("description", tool.shaped().description())
                .put("readOnly", tool.isReadOnly())
                .put("original", Json.pretty(original))
                .put("dialect", dialect.name())
                .put(
                        "offered",
                        Json.pretty(
                                offered.lowered() == null
                                        ? original
                                        : offered.lowered().schema()))
                .put("definition", Json.pretty(dialect.writeTools(List.of(offered))));
        ObjectNode notes = detail.putObject("notes");
        Dialects.all().forEach(each -> notes.putArray(each.name()));
        for (SchemaReport.Change change : SchemaReport.of(tool).changes()) {
            notes.withArrayProperty(change.dialect())
                    .addObject()
                    .put("pointer", change.pointer())
                    .put("change", change.change());
        }
        return detail;
    }
}
