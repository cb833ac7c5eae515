package dev.toolbridge.internal.netty.inbound.questions;

import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.question.OpenQuestions;
import dev.toolbridge.internal.core.question.QuestionInbox;
import dev.toolbridge.internal.core.store.SharedStore;
import dev.toolbridge.internal.netty.net.server.Endpoint;
import dev.toolbridge.internal.netty.net.server.Exchange;
import dev.toolbridge.internal.netty.net.server.HttpError;
import dev.toolbridge.internal.netty.net.server.Router;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.HttpMethod;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** {@code GET /v1/questions} and {@code POST /v1/questions/{id}}. Neither counts against a key's limits, which its waiting calls may have used up. */
public final class QuestionRoutes {
    private QuestionRoutes() {}

    public static void addTo(Router router, Loop loop, OpenQuestions own, @Nullable SharedStore shared) {
        QuestionInbox inbox = shared == null ? own : new SharedInbox(loop, own, shared);
        router.addForEachSource("/v1/questions", new ListEndpoint(inbox))
                .addForEachSource("/v1/questions/{name}", new AnswerEndpoint(inbox));
    }

    private static QuestionInbox.Respondent respondent(Exchange exchange) {
        return QuestionInbox.Respondent.of(exchange.principal(), exchange.source());
    }

    private record ListEndpoint(QuestionInbox inbox) implements Endpoint {
        @Override
        public Set<HttpMethod> methods() {
            return Set.of(HttpMethod.GET);
        }

        @Override
        public void serve(Exchange exchange) {
            exchange.setHeader(HttpHeaderNames.CACHE_CONTROL, HttpHeaderValues.NO_STORE);
            exchange.then(
                    inbox.list(respondent(exchange)),
                    open -> exchange.respond(
                            200, Json.object().set("questions", Json.array().addAll(open))));
        }
    }

    private record AnswerEndpoint(QuestionInbox inbox) implements Endpoint {
        @Override
        public Set<HttpMethod> methods() {
            return Set.of(HttpMethod.POST);
        }

        @Override
        public void serve(Exchange exchange) {
            exchange.then(exchange.json(), body -> {
                ObjectNode answer = read(body);
                String id = exchange.pathParameter();
                exchange.then(inbox.answer(respondent(exchange), id, answer, exchange.memory()), delivery -> {
                    int status = statusOf(delivery);
                    if (status != 200) {
                        throw new HttpError(status, delivery.reason());
                    }
                    exchange.respond(200, Json.object().put("id", id).set("action", answer.get("action")));
                });
            });
        }

        private static ObjectNode read(JsonNode body) {
            if (!QuestionInbox.isAction(Json.string(body, "action"))) {
                throw new HttpError(400, "The body must be an object whose \"action\" is accept, decline or cancel");
            }
            if (body.hasNonNull("content") && !body.get("content").isObject()) {
                throw new HttpError(400, "The \"content\" must be an object that holds the form's fields");
            }
            return Json.without(body).retain("action", "content");
        }

        private static int statusOf(QuestionInbox.Delivery delivery) {
            return switch (delivery.status()) {
                case TAKEN -> 200;
                case OPERATOR_ONLY -> 403;
                case NOT_OPEN -> 404;
                case INVALID -> 422;
            };
        }
    }
}
