package dev.toolbridge.internal.adapters.responses;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.adapters.inbound.ApiCall;
import dev.toolbridge.internal.adapters.inbound.ApiRoute;
import dev.toolbridge.internal.adapters.inbound.BridgeObject;
import dev.toolbridge.internal.adapters.inbound.InboundApi;
import dev.toolbridge.internal.adapters.inbound.Requests;
import dev.toolbridge.internal.adapters.openai.OpenAiErrors;
import dev.toolbridge.internal.adapters.openai.OpenAiOptions;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.json.Json;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** OpenAI's Responses API, as its clients use it. */
public final class ResponsesInbound implements InboundApi {
    @Override
    public String format() {
        return ResponsesDialect.FORMAT;
    }

    @Override
    public List<ApiRoute> routes() {
        return List.of(
                new ApiRoute.Conversation("/v1/responses"),
                new ApiRoute.Plain(
                        "GET",
                        "/v1/responses",
                        call -> failedFuture(new ModelException(
                                call.header("upgrade") == null ? 405 : 426,
                                "The bridge serves responses over HTTP, not over a WebSocket: POST the request to this route",
                                ModelException.Remedy.NONE))),
                new ApiRoute.TokenCount(
                        "/v1/responses/input_tokens",
                        count -> Json.object()
                                .put("object", "response.input_tokens")
                                .put("input_tokens", count)),
                new ApiRoute.Plain(
                        "GET", "/v1/responses/{name}", call -> new ResponseStore(call).retrieve(call.pathParameter())),
                new ApiRoute.Plain(
                        "POST",
                        "/v1/responses/{name}/cancel",
                        call -> new ResponseStore(call).cancel(call.pathParameter())),
                new ApiRoute.Plain(
                        "DELETE",
                        "/v1/responses/{name}",
                        call -> new ResponseStore(call).delete(call.pathParameter())));
    }

    @Override
    public CompletableFuture<Received> read(JsonNode sent, ApiCall call) {
        ObjectNode body = Requests.body(sent, "\"model\" and \"input\"");
        Map<String, String> headers = Requests.headers(call, OpenAiOptions.BETA_HEADER);
        ResponseStore store = new ResponseStore(call);
        return store.expand(body)
                .thenCompose(expanded -> call.compute(() -> ResponsesRequestReader.read(
                                Json.copy(expanded), BridgeObject.read(sent), headers, call))
                        .thenApply(request -> new Received(
                                request,
                                channel -> new ResponsesAnswerWriter(
                                        request,
                                        channel,
                                        new ResponseEnvelope(body, call.now()),
                                        (response, model) -> store.keep(expanded, response, model)))));
    }

    @Override
    public ObjectNode errorBody(ModelException failure) {
        return OpenAiErrors.body(failure);
    }
}
