package dev.toolbridge.internal.adapters.gemini;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.adapters.inbound.ApiCall;
import dev.toolbridge.internal.adapters.inbound.ApiRoute;
import dev.toolbridge.internal.adapters.inbound.InboundApi;
import dev.toolbridge.internal.core.chat.ListedModel;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.chat.WireForm;
import dev.toolbridge.internal.core.json.Json;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Gemini's {@code generateContent}, as its clients use it. */
public final class GenerateInbound implements InboundApi {
    private static final String STREAM = ":streamGenerateContent";
    private static final String SDK_HEADER = "x-goog-api-client";

    @Override
    public String format() {
        return GeminiDialect.FORMAT;
    }

    @Override
    public List<ApiRoute> routes() {
        return Stream.of("/v1beta/models", "/v1/models")
                .<ApiRoute>flatMap(models -> Stream.of(
                        new ApiRoute.Conversation(models + "/{name}:generateContent"),
                        new ApiRoute.Conversation(models + "/{name}" + STREAM),
                        new ApiRoute.TokenCount(
                                models + "/{name}:countTokens",
                                count -> Json.object().put("totalTokens", count)),
                        new ApiRoute.ModelList(
                                models,
                                all -> Json.object()
                                        .set(
                                                "models",
                                                Json.array()
                                                        .addAll(all.stream()
                                                                .map(GenerateInbound::describe)
                                                                .toList()))),
                        new ApiRoute.ModelDetail(models + "/{name}", GenerateInbound::describe)))
                .toList();
    }

    @Override
    public boolean isMarkedBy(Function<String, @Nullable String> headers) {
        return headers.apply("x-goog-api-key") != null || headers.apply(SDK_HEADER) != null;
    }

    private static JsonNode describe(ListedModel model) {
        ObjectNode json = Json.object().put("name", "models/" + model.name()).put("displayName", model.name());
        json.putArray("supportedGenerationMethods").add("generateContent").add("countTokens");
        return requireNonNullElse(WireForm.in(GeminiDialect.FORMAT, model.wire()), json);
    }

    @Override
    public CompletableFuture<Received> read(JsonNode body, ApiCall call) {
        boolean streamRoute = call.route().endsWith(STREAM);
        boolean stream = streamRoute && "sse".equals(call.query("alt"));
        String model = call.pathParameter();
        // A request to count tokens may wrap the one to count.
        String wrapper = ProtoJson.key(body, "generateContentRequest");
        JsonNode sent = call.route().endsWith(":countTokens") && body.hasNonNull(wrapper)
                ? Json.without(body.get(wrapper), "model")
                : body;
        return call.compute(() -> GenerateRequestReader.read(sent, model, stream))
                .thenApply(request -> new Received(
                        request,
                        channel -> new GenerateAnswerWriter(
                                request, channel, streamRoute && !stream, call.header(SDK_HEADER) != null)));
    }

    @Override
    public ObjectNode errorBody(ModelException failure) {
        return GeminiDialect.JSON_SCHEMA.errorBody(failure.status(), failure.getMessage());
    }
}
