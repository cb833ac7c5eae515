package dev.toolbridge.internal.netty.inbound.console;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.pipeline.BridgeCore;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.netty.inbound.Callers;
import dev.toolbridge.internal.netty.inbound.ETaggedBody;
import dev.toolbridge.internal.netty.net.MediaTypes;
import dev.toolbridge.internal.netty.net.server.Exchange;
import java.util.List;
import tools.jackson.databind.node.ArrayNode;

/** The tools that a key may call, without their schemas, for the page to search. */
record ToolIndexEndpoint(BridgeCore core) implements DataEndpoint {
    private static final int MAX_DESCRIPTION = 400;

    @Override
    public void answer(Exchange exchange) {
        exchange.then(
                core.federation()
                        .resolve(Callers.scope(exchange), List.of(), exchange.memory())
                        .thenCompose(catalog -> catalog.renderOffLoop(
                                core.loop(),
                                exchange.memory(),
                                ToolIndexEndpoint.class,
                                ETaggedBody.class,
                                ToolIndexEndpoint::write)),
                index -> index.send(exchange, MediaTypes.JSON));
    }

    private static ETaggedBody write(Catalog catalog) {
        ArrayNode tools = Json.array();
        for (CatalogTool tool : catalog.tools()) {
            tools.addObject()
                    .put("name", tool.name())
                    .put("source", tool.mount().name())
                    .put(
                            "description",
                            Excerpt.of(requireNonNullElse(tool.shaped().description(), ""), MAX_DESCRIPTION));
        }
        return ETaggedBody.of(Json.bytes(tools));
    }
}
