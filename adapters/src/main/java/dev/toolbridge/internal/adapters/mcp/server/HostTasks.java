package dev.toolbridge.internal.adapters.mcp.server;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.adapters.mcp.Revision;
import dev.toolbridge.internal.adapters.mcp.RpcError;
import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import dev.toolbridge.internal.core.access.Grants;
import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.memory.Reservation;
import dev.toolbridge.internal.core.store.Store;
import dev.toolbridge.internal.core.store.StoredJson;
import dev.toolbridge.internal.core.text.Digests;
import dev.toolbridge.internal.core.text.Secrets;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * The tasks that hosts of either era have been given in place of a result.
 *
 * <p>A running task is a call in flight, which bounds their number. Each state also goes to the store, where an ended
 * task counts against its key's share and where other replicas read it.
 */
final class HostTasks {
    static final Duration DEFAULT_TTL = Duration.ofHours(1);

    private static final int FORMAT_VERSION = 1;
    private static final int MAX_BYTES_READ_ON_LOOP = 64 * 1024;

    /** A running task's entry is renewed, so that one whose replica has died does not seem to work for ever. */
    private static final Duration RUNNING_TTL = Duration.ofSeconds(90);

    private static final Duration RENEWAL = Duration.ofSeconds(30);
    private static final Duration MIN_RESULT_TTL = Duration.ofMinutes(1);

    /** The call behind a task. */
    interface Work {
        void cancel(String reason);

        /** Takes the {@code inputResponses} of {@code tasks/update}, or none from a {@code tasks/result} on another replica. */
        void update(JsonNode answers);
    }

    private final Loop loop;
    private final Store store;
    private final @Nullable TaskReplicas replicas;
    private final Map<String, RunningTask> running = new HashMap<>();

    HostTasks(Loop loop, Store store, @Nullable TaskReplicas replicas) {
        this.loop = loop;
        this.store = store;
        this.replicas = replicas;
    }

    RunningTask start(RequestOrigin origin, Duration timeToLive, Work work) {
        RunningTask task = new RunningTask(Secrets.randomId(), origin, timeToLive, work);
        running.put(task.key, task);
        return task;
    }

    /** A task is found only by its own principal, on the routes where it began. */
    private static String key(String id, RequestOrigin origin) {
        return "task:v" + FORMAT_VERSION + ":"
                + Digests.sha256Hex(Json.bytes(Json.array()
                        .add(origin.principal().id())
                        .add(origin.scope().source())
                        .add(id)));
    }

    /** Fails with an {@link RpcError} unless the request has the key and the grants that the task was made with. */
    CompletableFuture<TaskState> find(String id, RequestOrigin origin) {
        if (!origin.principal().valid().getAsBoolean()) {
            return failedFuture(CallException.credentialsExpired());
        }
        String key = key(id, origin);
        RunningTask local = running.get(key);
        CompletableFuture<JsonNode> entry = local != null
                ? completedFuture(local.entry())
                : store.get(key).thenCompose(stored -> read(stored.orElseThrow(HostTasks::unknown), origin.memory()));
        return entry.thenApply(json -> {
            TaskState task = TaskState.fromJson(json.path("task"));
            if (task == null
                    || !origin.principal().credentialTag(id).equals(Json.string(json, "credential"))
                    || !origin.scope().grants().covers(Grants.fromJson(json.path("grants")))) {
                throw unknown();
            }
            return task;
        });
    }

    private CompletableFuture<JsonNode> read(byte[] entry, Reservation memory) {
        return entry.length <= MAX_BYTES_READ_ON_LOOP
                ? completedFuture(StoredJson.read(entry, FORMAT_VERSION))
                : loop.offload(memory, () -> StoredJson.read(entry, FORMAT_VERSION));
    }

    private static RpcError unknown() {
        return RpcError.invalidParams("The task is unknown or has expired");
    }

    /** The state in which a task that was {@link #find found} ends. */
    CompletableFuture<TaskState> awaitEnd(TaskState task, RequestOrigin origin, Cancellation giveUp) {
        CompletableFuture<TaskState> outcome = new CompletableFuture<>();
        RunningTask local = running.get(key(task.id(), origin));
        if (task.hasEnded()) {
            outcome.complete(task);
        } else if (local != null) {
            Futures.forward(local.ended, outcome);
        } else {
            pollUntilEnd(task, origin, giveUp, outcome);
        }
        return outcome;
    }

    private void pollUntilEnd(
            TaskState last, RequestOrigin origin, Cancellation giveUp, CompletableFuture<TaskState> outcome) {
        if (last.hasEnded() || giveUp.cause() != null) {
            outcome.complete(last);
            return;
        }
        if (last.status().equals(TaskState.INPUT_REQUIRED)) {
            update(last, origin, Json.object());
        }
        loop.schedule(
                TaskState.POLL_INTERVAL,
                () -> find(last.id(), origin)
                        .thenAccept(next -> pollUntilEnd(next, origin, giveUp, outcome))
                        .exceptionally(failure -> {
                            outcome.completeExceptionally(failure);
                            return null;
                        }));
    }

    CompletableFuture<Void> update(TaskState task, RequestOrigin origin, JsonNode answers) {
        return command(task, origin, Json.object().set("update", answers));
    }

    CompletableFuture<Void> cancel(TaskState task, RequestOrigin origin) {
        return command(task, origin, Json.object().put("cancel", true));
    }

    private CompletableFuture<Void> command(TaskState task, RequestOrigin origin, JsonNode command) {
        String key = key(task.id(), origin);
        RunningTask local = running.get(key);
        if (local != null) {
            local.obey(command);
        }
        return local != null || replicas == null || task.hasEnded()
                ? completedFuture(null)
                : replicas.send(key, command);
    }

    void cancelIf(Predicate<Principal> unwanted, String reason) {
        running.values().stream()
                .filter(task -> unwanted.test(task.origin.principal()))
                .toList()
                .forEach(task -> task.cancel(reason));
    }

    /** A task of this replica, until its last state is in the store. */
    final class RunningTask {
        private final String key;
        private final RequestOrigin origin;
        private final Duration timeToLive;
        private final Work work;
        private final Runnable stopReceiving;
        private final CompletableFuture<TaskState> ended = new CompletableFuture<>();
        private final CompletableFuture<TaskState> created;
        private TaskState state;
        private Loop.Timer renewal = Loop.Timer.NONE;

        private RunningTask(String id, RequestOrigin origin, Duration timeToLive, Work work) {
            this.key = key(id, origin);
            this.origin = origin;
            this.timeToLive = timeToLive;
            this.work = work;
            this.stopReceiving = replicas == null ? () -> {} : replicas.receive(key, this::obey);
            TaskState first = new TaskState(id, TaskState.WORKING, null, now(), now(), timeToLive, Json.object());
            this.state = first;
            this.created = save().thenApply(saved -> first);
        }

        String id() {
            return state.id();
        }

        TaskState state() {
            return state;
        }

        /** Gives the first state, once any replica can find the task. */
        CompletableFuture<TaskState> created() {
            return created;
        }

        void setWorking() {
            change(TaskState.WORKING, null, Json.object());
        }

        void setInputRequired(ObjectNode inputRequests) {
            change(TaskState.INPUT_REQUIRED, null, Json.object().set("inputRequests", inputRequests));
        }

        /** Takes the answer that the call would have had, or null if it was cancelled. */
        void end(@Nullable RpcMessage answer) {
            if (answer instanceof RpcMessage.Result result) {
                change(TaskState.COMPLETED, null, Json.object().set("result", result.result()));
            } else if (answer instanceof RpcMessage.Failure failure) {
                change(
                        TaskState.FAILED,
                        failure.error().getMessage(),
                        Json.object().set("error", failure.error().toJson()));
            } else {
                change(TaskState.CANCELLED, null, Json.object());
            }
        }

        private void cancel(String reason) {
            change(TaskState.CANCELLED, reason, Json.object());
            work.cancel(reason);
        }

        private void obey(JsonNode command) {
            if (command.has("cancel")) {
                cancel("Cancelled by the caller");
            } else {
                work.update(command.path("update"));
            }
        }

        private void change(String status, @Nullable String message, ObjectNode payload) {
            if (state.hasEnded() || (status.equals(state.status()) && payload.equals(state.payload()))) {
                return;
            }
            state = new TaskState(state.id(), status, message, state.createdAt(), now(), timeToLive, payload);
            CompletableFuture<Void> saved = save();
            if (state.hasEnded()) {
                stopReceiving.run();
                saved.thenRun(() -> running.remove(key));
                ended.complete(state);
            }
        }

        /** Never fails: without the store, this replica still has the task while it runs. */
        private CompletableFuture<Void> save() {
            renewal.cancel();
            Duration age = Duration.between(state.createdAt(), now());
            // The time to live counts from the start, so it grows for a task that has outrun it.
            Duration total = age.compareTo(timeToLive) < 0 ? timeToLive : age.plus(timeToLive);
            state = new TaskState(
                    state.id(),
                    state.status(),
                    state.message(),
                    state.createdAt(),
                    state.updatedAt(),
                    total,
                    state.payload());
            if (!state.hasEnded()) {
                renewal = loop.schedule(RENEWAL, this::save);
            }
            Duration keptFor =
                    state.hasEnded() ? Collections.max(List.of(total.minus(age), MIN_RESULT_TTL)) : RUNNING_TTL;
            return Futures.attempt(this::serialize)
                    .thenCompose(bytes -> store.put(origin.principal().id(), key, bytes, keptFor))
                    .exceptionally(unavailable -> null);
        }

        /** A result may be large, and is the last state, so it alone is written off the loop. If it cannot be, the task has failed. */
        private CompletableFuture<byte[]> serialize() {
            JsonNode entry = entry();
            if (!state.payload().has("result")) {
                return completedFuture(Json.bytes(entry));
            }
            Reservation memory = origin.memory().fork();
            return loop.offload(memory, () -> Json.bytes(entry))
                    .whenComplete((bytes, failure) -> memory.close())
                    .exceptionally(failure -> {
                        RpcError error = HostErrors.render(failure, Revision.LATEST);
                        state = new TaskState(
                                state.id(),
                                TaskState.FAILED,
                                error.getMessage(),
                                state.createdAt(),
                                state.updatedAt(),
                                state.timeToLive(),
                                Json.object().set("error", error.toJson()));
                        return Json.bytes(entry());
                    });
        }

        private JsonNode entry() {
            return Json.object()
                    .put("version", FORMAT_VERSION)
                    .put("credential", origin.principal().credentialTag(state.id()))
                    .set("grants", origin.scope().grants().toJson())
                    .set("task", state.toJson());
        }

        private Instant now() {
            return loop.now().truncatedTo(ChronoUnit.MILLIS);
        }
    }
}
