package dev.toolbridge.internal.adapters.mcp.client;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.adapters.mcp.Questions;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.Question;
import dev.toolbridge.internal.core.json.Json;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import tools.jackson.databind.node.ObjectNode;

/** Puts the {@code inputRequests} of a stateless server to a call's caller. */
final class InputRequests {
    private InputRequests() {}

    /**
     * Asks nothing unless the caller can answer everything, and stops at the first question that fails.
     *
     * @param requests at least one
     * @return the {@code inputResponses}
     */
    static CompletableFuture<ObjectNode> ask(ObjectNode requests, CallContext context) {
        Cancellation withdrawn = new Cancellation();
        Map<String, Question> questions = new LinkedHashMap<>();
        requests.forEachEntry((key, request) -> questions.put(key, Questions.fromInputRequest(request, withdrawn)));
        for (Question question : questions.values()) {
            CallException obstacle =
                    Questions.obstacle(question, context.listener().abilities());
            if (obstacle != null) {
                return failedFuture(obstacle);
            }
        }
        context.cancellation().onCancel(withdrawn::cancel);
        ObjectNode answers = Json.object();
        CompletableFuture<ObjectNode> all = new CompletableFuture<>();
        questions.forEach((key, question) -> context.listener().ask(question).whenComplete((answer, failure) -> {
            if (failure != null) {
                all.completeExceptionally(unanswered(CallException.from(failure)));
            } else if (answers.set(key, answer).size() == questions.size()) {
                all.complete(answers);
            }
        }));
        return all;
    }

    /** A key that is past a limit of its own must not open the server's circuit breaker for the others. */
    private static CallException unanswered(CallException cause) {
        return new CallException(
                cause.kind() == CallException.Kind.OVERLOADED ? CallException.Kind.CANNOT_ASK : CallException.Kind.LOST,
                "The caller did not answer the server's question: " + cause.getMessage());
    }
}
