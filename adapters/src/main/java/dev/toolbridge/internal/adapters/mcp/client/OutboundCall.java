package dev.toolbridge.internal.adapters.mcp.client;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.adapters.mcp.ParamHeaders;
import dev.toolbridge.internal.adapters.mcp.RpcError;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Loop;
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
import tools.jackson.databind.node.ObjectNode;

/** One caller's request to a server, through as many rounds as its questions take. */
final class OutboundCall {
    private static final int MAX_ROUNDS = 32;
    /** A server that asks nothing but wants another round is busy; it is not hammered. */
    private static final Duration POLL_PAUSE = Duration.ofMillis(250);

    private final Loop loop;
    private final ConnectionManager connections;
    private final String method;
    private final ObjectNode params;
    private final @Nullable Tool tool;

    private final @Nullable ObjectNode resumption;
    private final @Nullable RisingProgress progress;
    private CallContext context;
    private int rounds;
    private boolean resent;

    /**
     * @param tool the tool being called, whose schema may ask for headers
     * @param resumption see {@link CallListener#resumption()}; null to ask the caller and keep the call going
     */
    OutboundCall(
            Loop loop,
            ConnectionManager connections,
            String method,
            ObjectNode params,
            @Nullable Tool tool,
            CallContext context,
            @Nullable ObjectNode resumption) {
        this.loop = loop;
        this.connections = connections;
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
        PendingRequests.PendingRequest request = connection.call(method, sent, headers, context);
        return request.answer()
                .handle((result, failure) -> {
                    if (failure != null) {
                        return recover(connection, answers, failure);
                    }
                    return asTask && result.has("task")
                            ? ServerTask.await(loop, connection, request, result.get("task"))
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
        if (error != null && error.code() == RpcError.MISSING_CAPABILITY) {
            ObjectNode missing = Json.objectAt(error.data(), "requiredCapabilities");
            // Only now, since a server that may choose could prefer a task, and polling adds to a call's time.
            if (ServerTask.isAmong(missing)
                    && !ServerTask.isAmong(context.listener().abilities())) {
                context = ServerTask.accepting(context);
                return round(answers);
            }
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
        if (type.equals("task")) {
            return ServerTask.poll(loop, connections, result, context);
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
            progress.restart();
        }
        ObjectNode next = Json.object();
        if (result.hasNonNull("requestState")) {
            next.set("requestState", result.get("requestState"));
        }
        return requests.isEmpty()
                ? Backoff.pause(loop, POLL_PAUSE, context.cancellation()).thenCompose(over -> round(next))
                : InputRequests.ask(requests, context)
                        .thenCompose(answers -> round(next.set("inputResponses", answers)));
    }
}
