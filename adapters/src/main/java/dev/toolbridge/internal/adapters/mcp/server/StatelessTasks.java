package dev.toolbridge.internal.adapters.mcp.server;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.adapters.mcp.Extensions;
import dev.toolbridge.internal.adapters.mcp.RpcError;
import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import dev.toolbridge.internal.core.json.Json;
import java.util.Set;
import tools.jackson.databind.JsonNode;

/** The methods of the stateless era's tasks extension. {@link StatelessCall} decides when a call becomes a task. */
final class StatelessTasks {
    private static final Set<String> METHODS = Set.of("tasks/get", "tasks/update", "tasks/cancel");

    private StatelessTasks() {}

    static boolean serves(String method) {
        return METHODS.contains(method);
    }

    static void requireExtension(StatelessRequest current) {
        if (!Extensions.declares(current.abilities(), Extensions.TASKS)) {
            throw new RpcError(
                    RpcError.MISSING_CAPABILITY,
                    "This method needs the extension " + Extensions.TASKS + " in the request's capabilities",
                    Json.object()
                            .set(
                                    "requiredCapabilities",
                                    Extensions.with(Json.object(), Extensions.TASKS, Json.object())));
        }
    }

    /** Throws {@link RpcError} for a request that is malformed. */
    static void serve(HostTasks tasks, StatelessRequest current, RequestOrigin origin) {
        requireExtension(current);
        RpcMessage.Request request = current.request();
        JsonNode answers = StatelessCall.inputResponses(request.params());
        tasks.find(HostRequest.requireString(request.params(), "taskId"), origin)
                .thenCompose(task -> switch (request.method()) {
                    case "tasks/get" -> completedFuture(task.toJson());
                    case "tasks/update" ->
                        tasks.update(task, origin, Json.without(answers)).thenApply(sent -> Json.object());
                    default -> tasks.cancel(task, origin).thenApply(sent -> Json.object());
                })
                .whenComplete((result, failure) -> {
                    if (failure == null) {
                        current.answer("complete", result);
                    } else {
                        current.fail(failure);
                    }
                });
    }
}
