package dev.toolbridge.internal.netty.inbound.models;

import dev.toolbridge.internal.adapters.chat.Reports;
import dev.toolbridge.internal.adapters.openai.OpenAiErrors;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.netty.net.server.Endpoint;
import dev.toolbridge.internal.netty.net.server.Exchange;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** A chat route. Its errors are in OpenAI's shape. */
record ChatEndpoint(HttpMethod method, Function<Exchange, CompletableFuture<?>> action) implements Endpoint {

    static ChatEndpoint showing(Function<Exchange, CompletableFuture<ObjectNode>> answer) {
        return new ChatEndpoint(
                HttpMethod.GET, exchange -> answer.apply(exchange).thenAccept(body -> exchange.respond(200, body)));
    }

    @Override
    public Set<HttpMethod> methods() {
        return Set.of(method);
    }

    @Override
    public void serve(Exchange exchange) {
        Futures.attempt(() -> action.apply(exchange).thenRun(() -> {})).exceptionally(failure -> {
            if (Futures.unwrap(failure) instanceof ModelException refusal) {
                refuse(exchange, refusal, Reports.error(refusal));
            } else {
                exchange.fail(failure);
            }
            return null;
        });
    }

    static void refuse(Exchange exchange, ModelException failure, JsonNode body) {
        Duration retryAfter = failure.retryAfter();
        if (retryAfter != null) {
            exchange.setHeader(
                    HttpHeaderNames.RETRY_AFTER, retryAfter.plusMillis(999).toSeconds());
        }
        exchange.respond(failure.status(), body);
    }

    @Override
    public JsonNode errorBody(Exchange exchange, int status, String message) {
        return OpenAiErrors.body(status, message);
    }
}
