package dev.toolbridge.internal.adapters.mcp.client;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.adapters.mcp.Extensions;
import dev.toolbridge.internal.adapters.mcp.Meta;
import dev.toolbridge.internal.adapters.mcp.RpcError;
import dev.toolbridge.internal.adapters.mcp.ToolCodec;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.ForwardingListener;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.call.TimedCall;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.pipeline.Backoff;
import dev.toolbridge.internal.core.text.Excerpt;
import java.time.Duration;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * A call that its server runs as a task, followed to its end so that the caller sees an ordinary call. A 2025-11-25
 * server is asked for the result, which it holds back until there is one; a stateless server is polled.
 */
final class ServerTask {

    private static final long DEFAULT_POLL_MILLIS = 1_000;
    private static final long MIN_POLL_MILLIS = 100;
    private static final long MAX_POLL_MILLIS = 60_000;
    private static final Duration CANCEL_TIMEOUT = Duration.ofSeconds(10);

    /** How long a cancelled request waits to hear of its task, where the server is sure to make one and where it may. */
    private static final Duration WAIT_FOR_CERTAIN_TASK = Duration.ofSeconds(10);

    private static final Duration WAIT_FOR_POSSIBLE_TASK = Duration.ofSeconds(2);

    private static final Duration FIRST_RETRY = Duration.ofMillis(200);
    private static final Duration MAX_RETRY = Duration.ofSeconds(15);

    /** A poll outlasts a restart of its server, by about a minute. A 2025-11-25 task would not have survived one. */
    private static final int POLL_RETRIES = 10;

    private static final int RESULT_RETRIES = 3;

    private final OutboundCall.Callee callee;
    private final Loop loop;
    private final Supplier<CompletableFuture<McpConnection>> server;
    private final String id;
    private final CallContext context;
    /** A poll may show a question again after it was answered. */
    private final Set<String> asked = new HashSet<>();

    private boolean ended;

    ServerTask(
            OutboundCall.Callee callee,
            Supplier<CompletableFuture<McpConnection>> server,
            JsonNode task,
            CallContext context) {
        String taskId = Json.string(task, "taskId");
        if (taskId == null) {
            throw new CallException(CallException.Kind.LOST, "The server started a task that has no id");
        }
        this.callee = callee;
        this.loop = callee.loop();
        this.server = server;
        this.id = taskId;
        this.context = context;
    }

    /** Whether a stateless server may answer this call with a task of its own accord. */
    static boolean isPossible(McpConnection connection, CallContext context) {
        return Extensions.declares(context.listener().abilities(), Extensions.TASKS)
                && connection.capability(Extensions.KEY).has(Extensions.TASKS);
    }

    /**
     * Sends a request that may start a task. Only {@code tasks/cancel} stops one, and that needs its id, so a cancellation
     * waits a while for the answer before it abandons the request.
     */
    static PendingRequests.PendingRequest create(
            Loop loop,
            CallContext context,
            boolean certain,
            Function<CallContext, PendingRequests.PendingRequest> send) {
        if (context.cancellation().cause() != null) {
            return send.apply(context);
        }
        Cancellation delayed = new Cancellation();
        PendingRequests.PendingRequest request = send.apply(context.with(delayed, context.listener()));
        context.cancellation().onCancel(cause -> {
            Loop.Timer timer = loop.schedule(
                    certain ? WAIT_FOR_CERTAIN_TASK : WAIT_FOR_POSSIBLE_TASK, () -> delayed.cancel(cause));
            request.answer().whenComplete((result, failure) -> timer.cancel());
        });
        return request;
    }

    /** The same call, telling its server that a task will do for an answer. */
    static CallContext accepting(CallContext context) {
        return context.with(context.cancellation(), new ForwardingListener(context.listener()) {
            @Override
            public ObjectNode abilities() {
                return Extensions.with(super.abilities(), Extensions.TASKS, Json.object());
            }
        });
    }

    /** Whether a handshake-era server must be asked to run this tool as a task. */
    static boolean isNeeded(McpConnection connection, Tool tool) {
        return ToolCodec.runsOnlyAsTask(tool)
                && connection.capability("tasks").at("/requests/tools/call").isObject();
    }

    /** Follows a 2025-11-25 task, which belongs to its session and keeps the progress token of {@code creation}. */
    CompletableFuture<ObjectNode> await(McpConnection connection, PendingRequests.PendingRequest creation) {
        context.listener().taskStarted();
        // An error of the protocol is the task's own outcome here.
        Predicate<CallException> passing = failure -> connection.isUsable() && RpcError.behind(failure) == null;
        return cancelUnlessEnded(retrying(0, RESULT_RETRIES, passing, () -> {
                    PendingRequests.PendingRequest wait = connection.call("tasks/result", params(), Map.of(), context);
                    connection.passProgress(creation, wait);
                    return wait.answer();
                })
                .whenComplete((result, failure) -> ended = failure == null || RpcError.behind(failure) != null));
    }

    /** Follows a task of the stateless era, which outlives a connection. */
    CompletableFuture<ObjectNode> poll(JsonNode created) {
        context.listener().taskStarted();
        CompletableFuture<ObjectNode> outcome = new CompletableFuture<>();
        pollAfter(created, outcome);
        return cancelUnlessEnded(outcome);
    }

    /** The task goes on whatever becomes of one request about it, and each such request is safe to repeat. */
    private CompletableFuture<ObjectNode> retrying(
            int failures,
            int retries,
            Predicate<CallException> passing,
            Supplier<CompletableFuture<ObjectNode>> request) {
        return request.get().exceptionallyCompose(failure -> {
            CallException cause = CallException.from(failure);
            if (failures == retries || context.cancellation().cause() != null || !passing.test(cause)) {
                return failedFuture(cause);
            }
            return Backoff.pause(loop, Backoff.jittered(FIRST_RETRY, MAX_RETRY, failures), context.cancellation())
                    .thenCompose(over -> retrying(failures + 1, retries, passing, request));
        });
    }

    private CompletableFuture<ObjectNode> sendUntilAnswered(String method, ObjectNode params) {
        return retrying(0, POLL_RETRIES, ServerTask::mayPass, () -> send(method, Json.copy(params), context));
    }

    /** A server that no longer knows the task, or the request, says so with one of these. */
    private static boolean mayPass(CallException failure) {
        RpcError error = RpcError.behind(failure);
        return error == null || (error.code() != RpcError.INVALID_PARAMS && error.code() != RpcError.METHOD_NOT_FOUND);
    }

    private void pollAfter(JsonNode last, CompletableFuture<ObjectNode> outcome) {
        long wanted = last.path("pollIntervalMs").longValue(DEFAULT_POLL_MILLIS);
        Duration pause = Duration.ofMillis(Math.max(MIN_POLL_MILLIS, Math.min(wanted, MAX_POLL_MILLIS)));
        Backoff.pause(loop, pause, context.cancellation())
                .thenCompose(over -> sendUntilAnswered("tasks/get", params()))
                .thenCompose(task -> answerQuestions(task).thenAccept(answered -> {
                    ObjectNode result = resultOf(task);
                    if (result == null) {
                        pollAfter(task, outcome);
                    } else {
                        outcome.complete(result);
                    }
                }))
                .exceptionally(failure -> {
                    outcome.completeExceptionally(failure);
                    return null;
                });
    }

    private CompletableFuture<ObjectNode> answerQuestions(ObjectNode task) {
        ObjectNode fresh =
                Json.without(callee.labelQuestions(task).path("inputRequests")).without(asked);
        if (fresh.isEmpty()) {
            return completedFuture(fresh);
        }
        asked.addAll(fresh.propertyNames());
        return InputRequests.ask(fresh, context)
                .thenCompose(answers -> sendUntilAnswered("tasks/update", params().set("inputResponses", answers)));
    }

    /** Null while the task runs. */
    private @Nullable ObjectNode resultOf(ObjectNode task) {
        String status = task.path("status").asString("");
        if (status.equals("working") || status.equals("input_required")) {
            return null;
        }
        ended = true;
        if (status.equals("completed")) {
            return Meta.stripped(Json.objectAt(task, "result"));
        }
        if (task.hasNonNull("error")) {
            throw RpcError.fromJson(task.get("error")).asRefusal();
        }
        String why = Json.string(task, "statusMessage");
        throw new CallException(
                CallException.Kind.LOST,
                "The server's task ended as \"" + Excerpt.of(status) + "\""
                        + (why == null ? "" : ": " + Excerpt.of(why)));
    }

    private CompletableFuture<ObjectNode> cancelUnlessEnded(CompletableFuture<ObjectNode> outcome) {
        return outcome.exceptionally(failure -> {
            if (!ended) {
                CallContext own = accepting(CallContext.of(context.caller(), new Cancellation()))
                        .withOutbound(Json.object(), context.outboundHeaders());
                TimedCall.run(
                        loop, "tasks/cancel", CANCEL_TIMEOUT, own, timed -> send("tasks/cancel", params(), timed));
            }
            CallException cause = CallException.from(failure);
            // These kinds would promise that the tool has not run, and so let the call be repeated.
            boolean unsent =
                    cause.kind() == CallException.Kind.UNAVAILABLE || cause.kind() == CallException.Kind.OVERLOADED;
            throw unsent ? new CallException(CallException.Kind.LOST, cause.getMessage()) : cause;
        });
    }

    private ObjectNode params() {
        return Json.object().put("taskId", id);
    }

    private CompletableFuture<ObjectNode> send(String method, ObjectNode params, CallContext sender) {
        return server.get()
                .thenCompose(connection ->
                        connection.call(method, params, Map.of(), sender).answer());
    }
}
