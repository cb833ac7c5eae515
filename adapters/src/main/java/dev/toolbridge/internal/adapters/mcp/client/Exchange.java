package dev.toolbridge.internal.adapters.mcp.client;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.adapters.mcp.ParamHeaders;
import dev.toolbridge.internal.adapters.mcp.Questions;
import dev.toolbridge.internal.adapters.mcp.RpcError;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.call.Question;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.text.Excerpt;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/** One caller's request to a server, through as many rounds as its questions take. */
final class Exchange {
    private static final int MAX_ROUNDS = 32;
    /** A server that asks nothing but wants another round is busy; it is not hammered. */
    private static final Duration POLL_PAUSE = Duration.ofMillis(250);

    private final Loop loop;
    private final Link link;
    private final String method;
    private final ObjectNode params;
    private final @Nullable Tool tool;
    private final CallContext context;
    private final @Nullable ObjectNode resumption;
    private final @Nullable RisingProgress progress;
    private int rounds;
    private boolean resent;

    /**
     * @param tool the tool being called, whose schema may ask for headers
     * @param resumption see {@link CallListener#resumption()}; null to ask the caller and keep the call going
     */
    Exchange(
            Loop loop,
            Link link,
            String method,
            ObjectNode params,
            @Nullable Tool tool,
            CallContext context,
            @Nullable ObjectNode resumption) {
        this.loop = loop;
        this.link = link;
        this.method = method;
        this.params = params;
        this.tool = tool;
        this.progress = context.listener().wantsProgress() ? new RisingProgress(context.listener()) : null;
        this.context = progress == null ? context : context.with(context.cancellation(), progress);
        this.resumption = resumption;
    }

    CompletableFuture<ObjectNode> start() {
        return round(resumption);
    }

    private CompletableFuture<ObjectNode> round(@Nullable ObjectNode answers) {
        return link.connection().thenCompose(connection -> send(connection, answers));
    }

    private CompletableFuture<ObjectNode> send(Connection connection, @Nullable ObjectNode answers) {
        ObjectNode sent = Json.copy(params);
        boolean stateless = connection.revision().isStateless();
        if (stateless && answers != null) {
            sent.setAll(answers);
        }
        Map<String, String> headers = stateless && tool != null && connection.isStreamableHttp()
                ? ParamHeaders.forCalls(tool).mirror(params.path("arguments"))
                : Map.of();
        return connection
                .call(method, sent, headers, context)
                .handle((result, failure) -> failure == null ? proceed(result) : recover(connection, answers, failure))
                .thenCompose(Function.identity());
    }

    /** A request that a dying connection never delivered, as with an expired session, is sent once more. */
    private CompletableFuture<ObjectNode> recover(
            Connection connection, @Nullable ObjectNode answers, Throwable failure) {
        CallException cause = CallException.from(failure);
        if (cause.kind() == CallException.Kind.UNAVAILABLE && !connection.isUsable() && !resent) {
            resent = true;
            return round(answers);
        }
        RpcError error = RpcError.behind(cause);
        if (error != null && error.code() == RpcError.MISSING_CAPABILITY) {
            ObjectNode missing = Json.objectAt(error.data(), "requiredCapabilities");
            return failedFuture(new CallException(CallException.Kind.CANNOT_ASK, error.getMessage(), missing));
        }
        if (error != null && error.code() == RpcError.HEADER_MISMATCH) {
            // The tool's schema may have changed since we read it.
            connection.missedNotifications();
        }
        return failedFuture(cause);
    }

    private CompletableFuture<ObjectNode> proceed(ObjectNode result) {
        String type = Json.string(result, "resultType");
        if (type == null || type.equals("complete")) {
            return completedFuture(result);
        }
        if (!type.equals("input_required")) {
            throw new CallException(
                    CallException.Kind.LOST, "The server sent a result of the unknown type " + Excerpt.of(type));
        }
        if (resumption != null) {
            throw new CallException(CallException.Kind.SUSPENDED, "The call needs input", result);
        }
        ObjectNode requests = Json.objectAt(result, "inputRequests");
        if (!requests.isEmpty() && ++rounds > MAX_ROUNDS) {
            throw new CallException(
                    CallException.Kind.LOST, "The server still asked for input after " + MAX_ROUNDS + " rounds");
        }
        if (progress != null) {
            progress.nextRound();
        }
        ObjectNode next = Json.object();
        if (result.hasNonNull("requestState")) {
            next.set("requestState", result.get("requestState"));
        }
        return (requests.isEmpty() ? pause() : ask(requests, next.putObject("inputResponses")))
                .thenCompose(done -> round(next));
    }

    private CompletableFuture<?> pause() {
        CompletableFuture<Boolean> over = new CompletableFuture<>();
        loop.schedule(POLL_PAUSE, () -> over.complete(true));
        return over;
    }

    /** Asks nothing unless the caller can answer everything, and stops at the first question that fails. */
    private CompletableFuture<?> ask(ObjectNode requests, ObjectNode answers) {
        Cancellation withdrawn = new Cancellation();
        Map<String, Question> questions = new LinkedHashMap<>();
        requests.forEachEntry((key, request) -> questions.put(key, Questions.fromInputRequest(request, withdrawn)));
        for (Question question : questions.values()) {
            CallException obstacle =
                    Questions.obstacle(question, context.listener().abilities());
            if (obstacle != null) {
                throw obstacle;
            }
        }
        context.cancellation().onCancel(withdrawn::cancel);
        CompletableFuture<ObjectNode> all = new CompletableFuture<>();
        questions.forEach((key, question) -> context.listener().ask(question).whenComplete((answer, failure) -> {
            if (failure != null) {
                all.completeExceptionally(new CallException(
                        CallException.Kind.LOST,
                        "The caller did not answer the server's question: "
                                + CallException.from(failure).getMessage()));
            } else if (answers.set(key, answer).size() == questions.size()) {
                all.complete(answers);
            }
        }));
        return all;
    }
}
