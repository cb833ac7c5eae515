package dev.toolbridge.internal.adapters.inbound;

import dev.toolbridge.internal.core.chat.LoopReport;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.chat.WireForm;
import dev.toolbridge.internal.core.chat.request.ChatRequest;
import dev.toolbridge.internal.core.json.Json;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** One API as its clients use it: it reads a request, writes events and writes an error. Stateless. */
public interface InboundApi {
    /** A request, and the way to answer it. */
    record Received(ChatRequest request, Function<AnswerChannel, AnswerWriter> writer) {}

    /** The {@link Dialect#format} of the API. */
    String format();

    List<ApiRoute> routes();

    /** Whether a request to a route that several APIs share is from a client of this one. */
    default boolean isMarkedBy(Function<String, @Nullable String> headers) {
        return false;
    }

    /** Called on the loop. Fails with a {@link BadRequestException} that names the field, or a {@link ModelException}. */
    CompletableFuture<Received> read(JsonNode body, ApiCall call);

    /** The error in this API's shape, without regard to where it is from. */
    ObjectNode errorBody(ModelException failure);

    /** The body for a client: a provider's own if that speaks this API, and with the bridge's report if there is one. */
    default ObjectNode error(ModelException failure) {
        ObjectNode body = errorBody(failure);
        JsonNode own = WireForm.in(format(), failure.wire());
        if (own != null) {
            // Clients look for the message where the API has it, whatever a compatible server does.
            body = own.path("error").path("message").isString()
                    ? Json.without(own)
                    : Json.without(own).setAll(body);
        }
        LoopReport report = failure.report();
        return report == null ? body : body.set(BridgeObject.KEY, BridgeObject.of(report, List.of()));
    }
}
