package dev.toolbridge.internal.netty.inbound.tools;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.adapters.openapi.RestResults;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.catalog.Scope;
import dev.toolbridge.internal.core.conversation.ResultParts;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.pipeline.BridgeCore;
import dev.toolbridge.internal.core.pipeline.Invocation;
import dev.toolbridge.internal.core.pipeline.RefusedCall;
import dev.toolbridge.internal.core.pipeline.UnlistedTool;
import dev.toolbridge.internal.netty.inbound.Callers;
import dev.toolbridge.internal.netty.net.MediaTypes;
import dev.toolbridge.internal.netty.net.server.Endpoint;
import dev.toolbridge.internal.netty.net.server.Exchange;
import dev.toolbridge.internal.netty.net.server.HttpError;
import io.netty.handler.codec.http.HttpMethod;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** {@code POST /v1/tools/{name}}: one tool, with its arguments as the body. A client that hangs up cancels the call. */
final class ToolEndpoint implements Endpoint {
    private static final Set<HttpMethod> METHODS = Set.of(HttpMethod.POST);

    private final BridgeCore core;
    private final Callers callers;

    ToolEndpoint(BridgeCore core, Callers callers) {
        this.core = core;
        this.callers = callers;
    }

    @Override
    public Set<HttpMethod> methods() {
        return METHODS;
    }

    @Override
    public void serve(Exchange exchange) {
        CompletableFuture<JsonNode> body = exchange.hasBody() ? exchange.json() : completedFuture(Json.object());
        exchange.then(
                body.thenCompose(arguments -> call(exchange, arguments)),
                answer -> exchange.respond(200, MediaTypes.JSON, answer));
    }

    private CompletableFuture<byte[]> call(Exchange exchange, JsonNode body) {
        if (!(body instanceof ObjectNode arguments)) {
            throw new HttpError(400, "The body must be a JSON object that holds the tool's arguments");
        }
        String name = exchange.pathParameter();
        Scope scope = Callers.scope(exchange);
        Callers.RequestCaller requestCaller = callers.identify(exchange);
        CallContext context = requestCaller.context(exchange.hangUp());
        return core.federation()
                .resolve(scope, List.of(name), context.memory())
                .thenCompose(catalog -> {
                    CatalogTool tool = UnlistedTool.orListed(catalog, name, core.pipeline());
                    if (tool == null) {
                        return core.pipeline()
                                .refuseUnknown(
                                        new RefusedCall(name, null, arguments, context),
                                        catalog,
                                        CatalogTool::portableName);
                    }
                    // OpenAPI clients pass on what a model wrote, so its small mistakes are repaired.
                    return core.pipeline()
                            .invoke(new Invocation(tool, arguments, true, context))
                            .thenCompose(result ->
                                    core.loop().compute(context.memory(), () -> answer(tool.definition(), result)));
                })
                .whenComplete((answer, failure) -> requestCaller.release().run());
    }

    private static byte[] answer(Tool tool, ToolResult result) {
        if (result.error()) {
            String text = ResultParts.joined(ResultParts.of(result));
            throw new HttpError(500, text.isEmpty() ? "The tool failed" : text);
        }
        return Json.bytes(RestResults.body(tool, result));
    }
}
