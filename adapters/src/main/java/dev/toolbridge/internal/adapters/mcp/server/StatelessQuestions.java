package dev.toolbridge.internal.adapters.mcp.server;

import dev.toolbridge.internal.adapters.mcp.Questions;
import dev.toolbridge.internal.adapters.mcp.Revision;
import dev.toolbridge.internal.adapters.mcp.RpcError;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.Question;
import dev.toolbridge.internal.core.json.Json;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The questions of one call of a stateless host, from when a source asks until the host brings the answers. */
final class StatelessQuestions {
    private record OpenQuestion(Question question, CompletableFuture<ObjectNode> answer) {}

    private final Map<String, OpenQuestion> open = new LinkedHashMap<>();
    private int lastNumber;

    boolean isEmpty() {
        return open.isEmpty();
    }

    CompletableFuture<ObjectNode> add(Question question) {
        String key = question.kind().ability() + "-" + ++lastNumber;
        CompletableFuture<ObjectNode> answer = new CompletableFuture<>();
        open.put(key, new OpenQuestion(question, answer));
        question.withdrawn().onCancel(cause -> {
            open.remove(key);
            answer.completeExceptionally(cause);
        });
        return answer;
    }

    /** Answers to questions that are not open are ignored. */
    void answer(JsonNode inputResponses) {
        inputResponses.forEachEntry((key, answer) -> {
            OpenQuestion question = open.remove(key);
            if (question != null) {
                question.answer().complete(Json.without(answer));
            }
        });
    }

    /** An object with the open questions as its {@code inputRequests}. */
    ObjectNode toResult() {
        ObjectNode requests = Json.object();
        open.forEach((key, each) -> requests.set(key, inputRequest(each.question())));
        return Json.object().set("inputRequests", requests);
    }

    /** The same for 2025-11-25's way of saying "visit these pages, then call again"; null for any other failure. */
    static @Nullable ObjectNode pagesToVisit(Throwable failure) {
        RpcError error = RpcError.behind(failure);
        if (error == null || error.code() != RpcError.URL_ELICITATION_REQUIRED) {
            return null;
        }
        ObjectNode requests = Json.object();
        for (JsonNode page : error.data().path("elicitations")) {
            requests.set(
                    "page-" + (requests.size() + 1),
                    inputRequest(new Question(Question.Kind.ELICITATION, Json.without(page), new Cancellation())));
        }
        return requests.isEmpty() ? null : Json.object().set("inputRequests", requests);
    }

    /** Why a host with these abilities cannot answer all that {@code result} asks, or null if it can. */
    static @Nullable CallException obstacle(ObjectNode result, ObjectNode abilities) {
        try {
            return result.path("inputRequests")
                    .valueStream()
                    .map(request ->
                            Questions.obstacle(Questions.fromInputRequest(request, new Cancellation()), abilities))
                    .filter(Objects::nonNull)
                    .findFirst()
                    .orElse(null);
        } catch (CallException unknownKind) {
            return unknownKind;
        }
    }

    private static ObjectNode inputRequest(Question question) {
        return Json.object()
                .put("method", Questions.method(question.kind()))
                .set("params", Questions.params(question, Revision.LATEST));
    }
}
