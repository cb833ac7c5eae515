package dev.toolbridge.internal.netty.inbound.mcp;

import dev.toolbridge.internal.adapters.mcp.server.TaskReplicas;
import dev.toolbridge.internal.netty.inbound.ReplicaBus;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import tools.jackson.databind.JsonNode;

/** Carries a host's commands to the replica that runs its task. */
record SharedTasks(ReplicaBus bus) implements TaskReplicas {
    private static final String COMMAND = "taskCommand";

    @Override
    public Runnable receive(String taskKey, Consumer<JsonNode> commands) {
        ReplicaBus.Subscriber subscriber = (kind, body, sender) -> {
            if (kind.equals(COMMAND)) {
                commands.accept(body);
            }
        };
        bus.join(taskKey, subscriber);
        return () -> bus.leave(taskKey, subscriber);
    }

    @Override
    public CompletableFuture<Void> send(String taskKey, JsonNode command) {
        return bus.publish(taskKey, COMMAND, command);
    }
}
