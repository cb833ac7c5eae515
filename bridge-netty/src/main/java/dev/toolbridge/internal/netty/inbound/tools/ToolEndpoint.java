package dev.toolbridge.internal.netty.inbound.tools;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.adapters.dialect.Results;
import dev.toolbridge.internal.adapters.mcp.RpcError;
import dev.toolbridge.internal.adapters.openapi.RestResults;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.catalog.Scope;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.pipeline.BridgeCore;
import dev.toolbridge.internal.core.pipeline.Invocation;
import dev.toolbridge.internal.core.pipeline.RefusedCall;
import dev.toolbridge.internal.netty.inbound.Callers;
import dev.toolbridge.internal.netty.net.MediaTypes;
import dev.toolbridge.internal.netty.net.server.Endpoint;
import dev.toolbridge.internal.netty.net.server.Exchange;
import dev.toolbridge.internal.netty.net.server.HttpError;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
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
                body.thenCompose(arguments -> call(exchange, arguments)).exceptionally(failure -> {
                    throw Futures.unwrap(failure) instanceof CallException known
                            ? refusal(exchange, known)
                            : new CompletionException(failure);
                }),
                answer -> exchange.respond(200, MediaTypes.JSON, answer));
    }

    private CompletableFuture<byte[]> call(Exchange exchange, JsonNode body) {
        if (!(body instanceof ObjectNode arguments)) {
            throw new HttpError(400, "The body must be a JSON object that holds the tool's arguments");
        }
        String name = exchange.pathParameter();
        Scope scope = Callers.scope(exchange);
        Callers.Visit visit = callers.visit(exchange);
        CallContext context = visit.context(exchange.hangUp());
        return core.federation()
                .resolve(scope, List.of(name))
                .thenCompose(catalog -> {
                    CatalogTool tool = catalog.find(name);
                    if (tool == null) {
                        throw core.pipeline()
                                .refuse(
                                        new RefusedCall(name, null, arguments, context),
                                        catalog.unknownTool(name, CatalogTool::portableName));
                    }
                    // OpenAPI clients pass on what a model wrote, so its slips are mended.
                    return core.pipeline()
                            .invoke(new Invocation(tool, arguments, true, context))
                            .thenCompose(result -> answer(tool.definition(), result));
                })
                .whenComplete((answer, failure) -> visit.release().run());
    }

    private CompletableFuture<byte[]> answer(Tool tool, ToolResult result) {
        if (result.error()) {
            String text = Results.joined(Results.parts(result));
            throw new HttpError(500, text.isEmpty() ? "The tool failed" : text);
        }
        return RestResults.isLarge(result)
                ? core.loop().offload(() -> Json.bytes(RestResults.body(tool, result)))
                : completedFuture(Json.bytes(RestResults.body(tool, result)));
    }

    private static HttpError refusal(Exchange exchange, CallException failure) {
        int status = status(failure);
        if (status == 429 || status == 503) {
            exchange.setRetryAfter(failure.retryAfter());
        } else if (status == 401) {
            exchange.setHeader(
                    HttpHeaderNames.WWW_AUTHENTICATE, "Bearer realm=\"toolbridge\", error=\"invalid_token\"");
        }
        return new HttpError(status, failure.getMessage());
    }

    private static int status(CallException failure) {
        RpcError refusal = RpcError.behind(failure);
        return switch (failure.kind()) {
            case UNAUTHENTICATED -> 401;
            case NOT_FOUND -> 404;
            case INVALID_ARGUMENTS -> 422;
            case OVERLOADED -> 429;
            case CANNOT_ASK, SUSPENDED -> 501;
            case REFUSED -> refusal != null && refusal.code() == RpcError.INVALID_PARAMS ? 422 : 502;
            case LOST -> 502;
            case UNAVAILABLE, CANCELLED -> 503;
            case TIMEOUT -> 504;
            default -> 500;
        };
    }
}
