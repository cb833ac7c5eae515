package dev.toolbridge.internal.adapters.openai;

import dev.toolbridge.internal.adapters.inbound.ApiCall;
import dev.toolbridge.internal.adapters.inbound.ApiRoute;
import dev.toolbridge.internal.adapters.inbound.InboundApi;
import dev.toolbridge.internal.adapters.inbound.Requests;
import dev.toolbridge.internal.core.chat.ListedModel;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.json.Json;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Chat Completions, as its clients use it. */
public final class ChatInbound implements InboundApi {
    @Override
    public String format() {
        return ChatDialect.FORMAT;
    }

    @Override
    public List<ApiRoute> routes() {
        return List.of(
                new ApiRoute.Conversation("/v1/chat/completions"),
                new ApiRoute.CostEstimate("/v1/estimate"),
                new ApiRoute.ModelList(
                        "/v1/models",
                        models -> Json.object()
                                .put("object", "list")
                                .set(
                                        "data",
                                        Json.array()
                                                .addAll(models.stream()
                                                        .map(ChatInbound::describe)
                                                        .toList()))),
                new ApiRoute.ModelDetail("/v1/models/{name}", ChatInbound::describe));
    }

    /** With the fields that OpenAI's clients require, unless the provider has its own. */
    private static ObjectNode describe(ListedModel model) {
        ObjectNode json = Json.object()
                .put("id", model.name())
                .put("object", "model")
                .put("created", 0)
                .put("owned_by", "toolbridge");
        return model.wire() != null && model.wire().json().has("id")
                ? json.setAll(Json.without(model.wire().json()))
                : json;
    }

    @Override
    public CompletableFuture<Received> read(JsonNode body, ApiCall call) {
        Map<String, String> headers = Requests.headers(call, OpenAiOptions.BETA_HEADER);
        return call.compute(() -> ChatRequestReader.read(body, headers))
                .thenApply(request ->
                        new Received(request, channel -> new ChatAnswerWriter(request, channel, call.now())));
    }

    @Override
    public ObjectNode errorBody(ModelException failure) {
        return OpenAiErrors.body(failure);
    }
}
