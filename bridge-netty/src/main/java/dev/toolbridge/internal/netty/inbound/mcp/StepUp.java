package dev.toolbridge.internal.netty.inbound.mcp;

import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.catalog.Federation;
import dev.toolbridge.internal.core.catalog.Scope;
import dev.toolbridge.internal.netty.access.Authenticator;
import dev.toolbridge.internal.netty.net.server.Exchange;
import tools.jackson.databind.JsonNode;

/** Tells a host whose token lacks a scope to get a wider one, where it would otherwise hear that there is no such thing. */
record StepUp(Authenticator authenticator, Federation federation) {
    /** Throws {@link HttpError} if {@code message} is a request that only a wider token could make. */
    void check(Exchange exchange, JsonNode message) {
        if (authenticator.canStepUp(exchange.principal()) && message.has("method") && message.has("id")) {
            authenticator.requireScope(
                    exchange, grants -> has(federation.current(Scope.of(exchange.source(), grants)), message));
        }
    }

    private static boolean has(Catalog catalog, JsonNode request) {
        JsonNode params = request.path("params");
        return switch (request.path("method").asString("")) {
            case "tools/call" -> catalog.withAppTools().find(params.path("name").asString("")) != null;
            case "prompts/get" ->
                catalog.library().findPrompt(params.path("name").asString("")) != null;
            case "resources/read", "resources/subscribe" ->
                !catalog.library()
                        .resources()
                        .find(params.path("uri").asString(""))
                        .isEmpty();
            default -> true;
        };
    }
}
