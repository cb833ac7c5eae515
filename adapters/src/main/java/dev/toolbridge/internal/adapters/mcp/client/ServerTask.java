package dev.toolbridge.internal.adapters.mcp.client;

import static java.util.concurrent.CompletableFuture.completedFuture;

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
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * A call that its server runs as a task, followed to its end so that the caller sees an ordinary call. A 2025-11-25
 * server is asked for the result, which it holds back until there is one; a stateless server is polled.
 */
final class ServerTask {
    private static final String EXTENSION = "io.modelcontextprotocol/tasks";
    private static final long DEFAULT_POLL_MILLIS = 1_000;
    private static final long MIN_POLL_MILLIS = 100;
    private static final long MAX_POLL_MILLIS = 60_000;
    private static final Duration CANCEL_TIMEOUT = Duration.ofSeconds(10);

    private final Loop loop;
    private final Supplier<CompletableFuture<McpConnection>> server;
    private final String id;
    private final CallContext context;
    /** A poll may show a question again after it was answered. */
    private final Set<String> asked = new HashSet<>();

    private boolean ended;

    private ServerTask(
            Loop loop, Supplier<CompletableFuture<McpConnection>> server, JsonNode task, CallContext context) {
        String taskId = Json.string(task, "taskId");
        if (taskId == null) {
            throw new CallException(CallException.Kind.LOST, "The server started a task that has no id");
        }
        this.loop = loop;
        this.server = server;
        this.id = taskId;
        this.context = context;
    }

    /** Whether these client capabilities include the stateless era's tasks. */
    static boolean isAmong(JsonNode capabilities) {
        return capabilities.path("extensions").has(EXTENSION);
    }

    /** The same call, telling its server that a task will do for an answer. */
    static CallContext accepting(CallContext context) {
        return context.with(context.cancellation(), new ForwardingListener(context.listener()) {
            @Override
            public ObjectNode abilities() {
                return Json.copy(super.abilities())
                        .set("extensions", Json.object().set(EXTENSION, Json.object()));
            }
        });
    }

    /** Whether a handshake-era server must be asked to run this tool as a task. */
    static boolean isNeeded(McpConnection connection, Tool tool) {
        return ToolCodec.runsOnlyAsTask(tool)
                && connection.capability("tasks").at("/requests/tools/call").isObject();
    }

    /** Follows a 2025-11-25 task, which belongs to its session and keeps the progress token of {@code creation}. */
    static CompletableFuture<ObjectNode> await(
            Loop loop, McpConnection connection, PendingRequests.PendingRequest creation, JsonNode created) {
        ServerTask task = new ServerTask(loop, () -> completedFuture(connection), created, creation.context());
        PendingRequests.PendingRequest wait = connection.call("tasks/result", task.params(), Map.of(), task.context);
        connection.passProgress(creation, wait);
        return task.cancelUnlessEnded(wait.answer()
                .whenComplete((result, failure) -> task.ended = failure == null || RpcError.behind(failure) != null));
    }

    /** Follows a task of the stateless era, which outlives a connection. */
    static CompletableFuture<ObjectNode> poll(
            Loop loop, ConnectionManager connections, JsonNode created, CallContext context) {
        ServerTask task = new ServerTask(loop, connections::connection, created, context);
        CompletableFuture<ObjectNode> outcome = new CompletableFuture<>();
        task.pollAfter(created, outcome);
        return task.cancelUnlessEnded(outcome);
    }

    private void pollAfter(JsonNode last, CompletableFuture<ObjectNode> outcome) {
        long wanted = last.path("pollIntervalMs").longValue(DEFAULT_POLL_MILLIS);
        Duration pause = Duration.ofMillis(Math.max(MIN_POLL_MILLIS, Math.min(wanted, MAX_POLL_MILLIS)));
        Backoff.pause(loop, pause, context.cancellation())
                .thenCompose(over -> send("tasks/get", params(), context))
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
        ObjectNode fresh = Json.without(task.path("inputRequests")).without(asked);
        if (fresh.isEmpty()) {
            return completedFuture(fresh);
        }
        asked.addAll(fresh.propertyNames());
        return InputRequests.ask(fresh, context)
                .thenCompose(answers -> send("tasks/update", params().set("inputResponses", answers), context));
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
