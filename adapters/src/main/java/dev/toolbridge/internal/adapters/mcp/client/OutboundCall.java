package dev.toolbridge.internal.adapters.mcp.client;

import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.adapters.mcp.Extensions;
import dev.toolbridge.internal.adapters.mcp.ParamHeaders;
import dev.toolbridge.internal.adapters.mcp.QuestionSource;
import dev.toolbridge.internal.adapters.mcp.Questions;
import dev.toolbridge.internal.adapters.mcp.Resumption;
import dev.toolbridge.internal.adapters.mcp.RpcError;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.call.Question;
import dev.toolbridge.internal.core.call.RisingProgress;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.pipeline.Backoff;
import dev.toolbridge.internal.core.text.Excerpt;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** One caller's request to a server, through as many rounds as its questions take. */
final class OutboundCall {
    private static final int MAX_ROUNDS = 32;

    /** A server that asks nothing but wants another round is busy; it is not hammered. */
    private static final Duration POLL_PAUSE = Duration.ofMillis(250);

    /** What all calls to one server have in common. */
    record Callee(Loop loop, UpstreamSettings settings, OfferingTracker lists) {
        ObjectNode origin() {
            return Resumption.origin(settings.name(), settings.address());
        }

        ObjectNode labelQuestions(ObjectNode result) {
            return QuestionSource.inRequests(result, elicitation -> QuestionSource.label(elicitation, settings.name()));
        }
    }

    private final Callee callee;
    private final ConnectionManager connections;
    private final String method;
    private final ObjectNode params;
    private final @Nullable RisingProgress progress;
    private @Nullable Tool tool;
    private CallContext context;
    private boolean suspendable;
    private int rounds;
    private boolean resent;
    private boolean relisted;
    private boolean taskDemanded;

    /** {@code tool} is the one being called, whose schema may ask for headers. */
    OutboundCall(
            Callee callee,
            ConnectionManager connections,
            String method,
            ObjectNode params,
            @Nullable Tool tool,
            CallContext context) {
        this.callee = callee;
        this.connections = connections;
        this.method = method;
        this.params = params;
        this.tool = tool;
        this.progress = context.listener().wantsProgress() ? new RisingProgress(context.listener()) : null;
        this.context = progress == null ? context : context.with(context.cancellation(), progress);
    }

    /** See {@link CallListener#resumption()}; with null, the caller is asked and the call kept going. */
    CompletableFuture<ObjectNode> start(@Nullable ObjectNode resumption) {
        suspendable = resumption != null;
        return round(
                resumption == null || resumption.isEmpty() ? null : Resumption.paramsFor(callee.origin(), resumption));
    }

    private CompletableFuture<ObjectNode> round(@Nullable ObjectNode answers) {
        return connections.connection().thenCompose(connection -> send(connection, answers));
    }

    private CompletableFuture<ObjectNode> send(McpConnection connection, @Nullable ObjectNode answers) {
        ObjectNode sent = Json.copy(params);
        boolean stateless = connection.revision().isStateless();
        if (stateless && answers != null) {
            sent.setAll(answers);
        }
        Map<String, String> headers = stateless && tool != null && connection.isStreamableHttp()
                ? ParamHeaders.forCalls(tool).mirror(params.path("arguments"))
                : Map.of();
        boolean asTask = !stateless && tool != null && ServerTask.isNeeded(connection, tool);
        if (asTask) {
            sent.putObject("task");
        }
        PendingRequests.PendingRequest request =
                asTask || taskDemanded || (stateless && tool != null && ServerTask.isPossible(connection, context))
                        ? ServerTask.create(
                                callee.loop(),
                                context,
                                asTask || taskDemanded,
                                creating -> connection.call(method, sent, headers, creating))
                        : connection.call(method, sent, headers, context);
        return request.answer()
                .handle((result, failure) -> {
                    if (failure != null) {
                        return recover(connection, answers, failure);
                    }
                    return asTask && result.has("task")
                            ? new ServerTask(callee, () -> completedFuture(connection), result.get("task"), context)
                                    .await(connection, request)
                            : proceed(result);
                })
                .thenCompose(Function.identity());
    }

    /** A request that a dying connection never delivered, as with an expired session, is sent once more. */
    private CompletableFuture<ObjectNode> recover(
            McpConnection connection, @Nullable ObjectNode answers, Throwable failure) {
        CallException cause = CallException.from(failure);
        if (cause.kind() == CallException.Kind.UNAVAILABLE && !connection.isUsable() && !resent) {
            resent = true;
            return round(answers);
        }
        RpcError error = RpcError.behind(cause);
        if (error == null) {
            return failedFuture(cause);
        }
        ObjectNode abilities = context.listener().abilities();
        return switch (error.code()) {
            case RpcError.MISSING_CAPABILITY -> {
                ObjectNode missing = Json.objectAt(error.data(), "requiredCapabilities");
                if (!Extensions.declares(missing, Extensions.TASKS)
                        || Extensions.declares(abilities, Extensions.TASKS)) {
                    yield failedFuture(new CallException(CallException.Kind.CANNOT_ASK, error.getMessage(), missing));
                }
                // Only now, since a server that may choose could prefer a task, and polling adds to a call's time.
                taskDemanded = true;
                context = ServerTask.accepting(context);
                yield round(answers);
            }
            case RpcError.HEADER_MISMATCH -> retryWithCurrentSchema(answers, cause);
            case RpcError.URL_ELICITATION_REQUIRED ->
                context.listener().usesInbox() && ++rounds <= MAX_ROUNDS
                        ? visitPages(error, cause).thenCompose(visited -> round(answers))
                        : failedFuture(requireNonNullElse(Questions.obstacle(error, abilities), cause));
            default -> failedFuture(cause);
        };
    }

    /** A host would show the pages and then call again. Whoever answers in the inbox cannot, so the bridge does. */
    private CompletableFuture<ObjectNode> visitPages(RpcError error, CallException refusal) {
        ObjectNode requests = Json.object();
        for (JsonNode page : error.data().path("elicitations")) {
            requests.putObject("page-" + requests.size())
                    .put("method", Questions.method(Question.Kind.ELICITATION))
                    .set("params", page);
        }
        if (requests.isEmpty()) {
            return failedFuture(refusal);
        }
        ObjectNode labelled = callee.labelQuestions(Json.object().set("inputRequests", requests));
        return InputRequests.ask(Json.objectAt(labelled, "inputRequests"), context)
                .thenApply(given -> {
                    if (!given.valueStream().allMatch(answer -> "accept".equals(Json.string(answer, "action")))) {
                        throw new CallException(
                                CallException.Kind.DECLINED,
                                "The user declined to open the page that the server needs: "
                                        + Excerpt.of(error.getMessage()));
                    }
                    return given;
                });
    }

    /** The server ran nothing, and its tool may ask for other headers than when we listed it. */
    private CompletableFuture<ObjectNode> retryWithCurrentSchema(@Nullable ObjectNode answers, CallException mismatch) {
        Tool listed = tool;
        if (listed == null || relisted) {
            return failedFuture(mismatch);
        }
        relisted = true;
        return callee.lists().refresh().thenCompose(offering -> {
            tool = offering.tools().stream()
                    .filter(each -> each.name().equals(listed.name()))
                    .findFirst()
                    .orElseThrow(() -> mismatch);
            return round(answers);
        });
    }

    private CompletableFuture<ObjectNode> proceed(ObjectNode result) {
        String type = Json.string(result, "resultType");
        if (type == null || type.equals("complete")) {
            return completedFuture(result);
        }
        if (type.equals("task")) {
            return new ServerTask(callee, connections::connection, result, context).poll(result);
        }
        if (!type.equals("input_required")) {
            throw new CallException(
                    CallException.Kind.LOST, "The server sent a result of the unknown type " + Excerpt.of(type));
        }
        return supplyInput(callee.labelQuestions(result));
    }

    private CompletableFuture<ObjectNode> supplyInput(ObjectNode result) {
        // A caller that has been given a task meanwhile will not start the call again.
        if (suspendable && context.listener().resumption() != null) {
            throw new CallException(
                    CallException.Kind.SUSPENDED,
                    "The call needs input",
                    Json.copy(result).set(Resumption.ORIGIN, callee.origin()));
        }
        ObjectNode requests = Json.objectAt(result, "inputRequests");
        if (!requests.isEmpty() && ++rounds > MAX_ROUNDS) {
            throw new CallException(
                    CallException.Kind.LOST, "The server still asked for input after " + MAX_ROUNDS + " rounds");
        }
        if (progress != null) {
            progress.restart();
        }
        ObjectNode next = Json.object();
        if (result.hasNonNull("requestState")) {
            next.set("requestState", result.get("requestState"));
        }
        return requests.isEmpty()
                ? Backoff.pause(callee.loop(), POLL_PAUSE, context.cancellation())
                        .thenCompose(over -> round(next))
                : InputRequests.ask(requests, context)
                        .thenCompose(answers -> round(next.set("inputResponses", answers)));
    }
}
