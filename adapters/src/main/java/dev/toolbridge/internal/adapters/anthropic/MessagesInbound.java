package dev.toolbridge.internal.adapters.anthropic;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.adapters.inbound.ApiCall;
import dev.toolbridge.internal.adapters.inbound.ApiRoute;
import dev.toolbridge.internal.adapters.inbound.InboundApi;
import dev.toolbridge.internal.adapters.inbound.Requests;
import dev.toolbridge.internal.core.chat.ListedModel;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.chat.WireForm;
import dev.toolbridge.internal.core.json.Json;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Anthropic's Messages API, as its clients use it. */
public final class MessagesInbound implements InboundApi {
    /** The SDKs require these fields of a model, and take null for each. */
    private static final ObjectNode UNKNOWN_OF_MODEL = Json.object()
            .putNull("capabilities")
            .putNull("deprecated_at")
            .putNull("line")
            .putNull("max_input_tokens")
            .putNull("max_tokens")
            .putNull("retires_at");

    @Override
    public String format() {
        return AnthropicDialect.FORMAT;
    }

    @Override
    public List<ApiRoute> routes() {
        return List.of(
                new ApiRoute.Conversation("/v1/messages"),
                new ApiRoute.TokenCount(
                        "/v1/messages/count_tokens", count -> Json.object().put("input_tokens", count)),
                new ApiRoute.ModelList("/v1/models", MessagesInbound::list),
                new ApiRoute.ModelDetail("/v1/models/{name}", MessagesInbound::describe));
    }

    @Override
    public boolean isMarkedBy(Function<String, @Nullable String> headers) {
        return headers.apply(MessagesApi.VERSION_HEADER) != null;
    }

    private static JsonNode list(List<ListedModel> models) {
        return Json.object()
                .set(
                        "data",
                        Json.array()
                                .addAll(models.stream()
                                        .map(MessagesInbound::describe)
                                        .toList()))
                .put("has_more", false)
                .put("first_id", models.isEmpty() ? null : models.get(0).name())
                .put(
                        "last_id",
                        models.isEmpty() ? null : models.get(models.size() - 1).name());
    }

    private static JsonNode describe(ListedModel model) {
        return requireNonNullElse(
                WireForm.in(AnthropicDialect.FORMAT, model.wire()),
                Json.object()
                        .put("type", "model")
                        .put("id", model.name())
                        .put("display_name", model.name())
                        .put("created_at", Instant.EPOCH.toString())
                        .put("lifecycle", "active")
                        .setAll(UNKNOWN_OF_MODEL));
    }

    @Override
    public CompletableFuture<Received> read(JsonNode body, ApiCall call) {
        Map<String, String> headers = Requests.headers(call, MessagesApi.VERSION_HEADER, "anthropic-beta");
        return call.compute(() -> MessagesRequestReader.read(body, headers, call))
                .thenApply(request -> new Received(request, channel -> new MessagesAnswerWriter(request, channel)));
    }

    @Override
    public ObjectNode errorBody(ModelException failure) {
        return AnthropicDialect.INSTANCE.errorBody(failure.status(), failure.getMessage());
    }
}
