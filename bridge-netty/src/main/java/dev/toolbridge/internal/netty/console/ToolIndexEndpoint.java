package dev.toolbridge.internal.netty.console;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.pipeline.Hub;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.netty.http.Exchange;
import dev.toolbridge.internal.netty.io.MediaTypes;
import dev.toolbridge.internal.netty.routes.Callers;
import dev.toolbridge.internal.netty.routes.Tagged;
import java.util.List;
import tools.jackson.databind.node.ArrayNode;

/** The tools that a key may call, without their schemas, for the page to search. */
record ToolIndexEndpoint(Hub hub) implements DataEndpoint {
    private static final int MAX_DESCRIPTION = 400;

    @Override
    public void answer(Exchange exchange) {
        exchange.then(
                hub.federation()
                        .resolve(Callers.scope(exchange), List.of())
                        .thenCompose(catalog -> hub.loop()
                                .offload(() -> catalog.rendering(
                                        ToolIndexEndpoint.class, Tagged.class, ToolIndexEndpoint::write))),
                index -> index.send(exchange, MediaTypes.JSON));
    }

    private static Tagged write(Catalog catalog) {
        ArrayNode tools = Json.array();
        for (CatalogTool tool : catalog.tools()) {
            tools.addObject()
                    .put("name", tool.name())
                    .put("source", tool.mount().name())
                    .put(
                            "description",
                            Excerpt.of(requireNonNullElse(tool.definition().description(), ""), MAX_DESCRIPTION));
        }
        return Tagged.of(Json.bytes(tools));
    }
}
