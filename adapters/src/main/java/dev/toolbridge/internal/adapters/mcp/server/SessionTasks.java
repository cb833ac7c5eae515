package dev.toolbridge.internal.adapters.mcp.server;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.adapters.mcp.Meta;
import dev.toolbridge.internal.adapters.mcp.RequestId;
import dev.toolbridge.internal.adapters.mcp.Revision;
import dev.toolbridge.internal.adapters.mcp.RpcError;
import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.json.Json;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The tasks of one 2025-11-25 session, whose host asks for each by adding {@code task} to a call. */
final class SessionTasks {
    private static final Duration MAX_TTL = Duration.ofHours(24);

    private final HostTasks tasks;
    private final ReplyChannel unsolicited;
    private final Map<String, TaskChannel> running = new HashMap<>();

    SessionTasks(HostTasks tasks, ReplyChannel unsolicited) {
        this.tasks = tasks;
        this.unsolicited = unsolicited;
    }

    static ObjectNode capability() {
        ObjectNode capability = Json.object().set("cancel", Json.object());
        capability.putObject("requests").putObject("tools").putObject("call");
        return capability;
    }

    static boolean isAskedFor(RpcMessage.Request request, Revision revision) {
        return revision == Revision.V2025_11_25
                && request.params().path("task").isObject()
                && request.method().equals("tools/call");
    }

    /**
     * Gives the result that announces the task.
     *
     * @param call serves the request on a channel until it is cancelled
     */
    CompletableFuture<ObjectNode> start(
            RpcMessage.Request request, RequestOrigin origin, BiConsumer<ReplyChannel, Cancellation> call) {
        long wanted = request.params().path("task").path("ttl").longValue(0);
        TaskChannel channel = new TaskChannel(
                origin, wanted <= 0 ? HostTasks.DEFAULT_TTL : Duration.ofMillis(Math.min(wanted, MAX_TTL.toMillis())));
        running.put(channel.task.id(), channel);
        call.accept(channel, channel.cancellation);
        return channel.task.created().thenApply(created -> Json.object().set("task", created.toSessionJson()));
    }

    CompletableFuture<ObjectNode> serve(
            RpcMessage.Request request, RequestOrigin origin, ReplyChannel reply, Cancellation giveUp) {
        Function<TaskState, CompletableFuture<ObjectNode>> method = switch (request.method()) {
            case "tasks/get" -> task -> completedFuture(task.toSessionJson());
            case "tasks/result" -> task -> result(task, origin, reply, giveUp);
            case "tasks/cancel" -> task -> cancel(task, origin, giveUp);
            default -> throw RpcError.methodNotFound(request.method());
        };
        return tasks.find(HostRequest.requireString(request.params(), "taskId"), origin)
                .thenCompose(method);
    }

    private CompletableFuture<ObjectNode> cancel(TaskState task, RequestOrigin origin, Cancellation giveUp) {
        if (task.hasEnded()) {
            throw RpcError.invalidParams("The task cannot be cancelled, since it has ended");
        }
        return tasks.cancel(task, origin)
                .thenCompose(sent -> tasks.find(task.id(), origin))
                .thenCompose(current -> tasks.awaitEnd(current, origin, giveUp))
                .thenApply(TaskState::toSessionJson);
    }

    private CompletableFuture<ObjectNode> result(
            TaskState task, RequestOrigin origin, ReplyChannel reply, Cancellation giveUp) {
        CompletableFuture<TaskState> end = tasks.awaitEnd(task, origin, giveUp);
        TaskChannel channel = running.get(task.id());
        if (channel != null) {
            channel.attach(reply, giveUp);
        }
        return end.thenApply(ended -> {
            if (ended.payload().get("result") instanceof ObjectNode result) {
                return related(result, task.id());
            }
            throw ended.payload().has("error")
                    ? RpcError.fromJson(ended.payload().get("error"))
                    : new RpcError(RpcError.INTERNAL_ERROR, "The task was cancelled");
        });
    }

    private static ObjectNode related(ObjectNode holder, String taskId) {
        return Meta.with(holder, Meta.RELATED_TASK, Json.object().put("taskId", taskId));
    }

    /** Stands in for the reply to a call that is a task. Questions wait until the host asks for the result. */
    private final class TaskChannel implements ReplyChannel, HostTasks.Work {
        final Cancellation cancellation = new Cancellation();
        final HostTasks.RunningTask task;
        private final Set<RequestId> unanswered = new HashSet<>();
        private final Map<RequestId, RpcMessage> unsent = new LinkedHashMap<>();
        private ReplyChannel current = unsolicited;

        TaskChannel(RequestOrigin origin, Duration timeToLive) {
            this.task = tasks.start(origin, timeToLive, this);
        }

        void attach(ReplyChannel waiting, Cancellation until) {
            current = waiting;
            until.onCancel(cause -> current = waiting.equals(current) ? unsolicited : current);
            sendQuestions();
        }

        private void sendQuestions() {
            unsent.values().removeIf(current::send);
        }

        @Override
        public void questionEnded(RequestId id) {
            unsent.remove(id);
            if (unanswered.remove(id) && unanswered.isEmpty()) {
                task.setWorking();
            }
        }

        @Override
        public boolean send(RpcMessage message) {
            if (!(message instanceof RpcMessage.Request question)) {
                return current.send(message);
            }
            unanswered.add(question.id());
            unsent.put(
                    question.id(),
                    new RpcMessage.Request(question.id(), question.method(), related(question.params(), task.id())));
            task.setInputRequired(Json.object());
            if (!current.equals(unsolicited)) {
                sendQuestions();
            }
            return true;
        }

        @Override
        public void offer(RpcMessage message) {
            current.offer(
                    message instanceof RpcMessage.Notification notice
                            ? new RpcMessage.Notification(notice.method(), related(notice.params(), task.id()))
                            : message);
        }

        @Override
        public void end(@Nullable RpcMessage answer) {
            running.remove(task.id());
            task.end(answer);
            unsolicited.offer(new RpcMessage.Notification(
                    "notifications/tasks/status", task.state().toSessionJson()));
        }

        @Override
        public void cancel(String reason) {
            cancellation.cancel(reason);
        }

        @Override
        public void update(JsonNode answers) {
            sendQuestions();
        }
    }
}
