package dev.toolbridge.internal.adapters.mcp.server;

import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import tools.jackson.databind.JsonNode;

/** The way to a task that runs on another replica. Its state is read from the store; only commands travel here, and the notices of {@link RetryRelay}. */
public interface TaskReplicas {
    /** Takes the commands for a task that runs here, until the returned action is run. */
    Runnable receive(String taskKey, Consumer<JsonNode> commands);

    CompletableFuture<Void> send(String taskKey, JsonNode command);
}
