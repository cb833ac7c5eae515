package dev.toolbridge.internal.adapters.mcp.server;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.adapters.mcp.Questions;
import dev.toolbridge.internal.adapters.mcp.RequestId;
import dev.toolbridge.internal.adapters.mcp.Revision;
import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Question;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Secrets;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.databind.node.StringNode;

/** The questions that a handshake-era host has been asked and has yet to answer, under ids minted for its session. */
final class HostQuestions {
    private static final int PREFIX_LENGTH = 12;

    private record Asked(RequestId id, ObjectNode params) {}

    private final Map<RequestId, CompletableFuture<ObjectNode>> open = new HashMap<>();
    private @Nullable String idPrefix;
    private long lastId;
    /** The question whose call is just ending, for another call to take over without the host being asked twice. */
    private @Nullable Asked beingWithdrawn;

    /** Makes the ids tell which copy of a shared session an answer is for. */
    void useUniqueIds() {
        idPrefix = Secrets.randomId().substring(0, PREFIX_LENGTH) + "-";
    }

    /** {@code notices} takes the notification that the question is withdrawn, if it comes to that. */
    CompletableFuture<ObjectNode> ask(
            Question question, Revision revision, ReplyChannel reply, Consumer<RpcMessage> notices) {
        RequestId id;
        if (beingWithdrawn != null && beingWithdrawn.params().equals(question.params())) {
            id = beingWithdrawn.id();
            beingWithdrawn = null;
        } else {
            id = nextId();
            if (!reply.send(new RpcMessage.Request(
                    id, Questions.method(question.kind()), Questions.params(question, revision)))) {
                return failedFuture(new CallException(
                        CallException.Kind.CANNOT_ASK, "The caller has no open stream to be asked on"));
            }
        }
        CompletableFuture<ObjectNode> answer = new CompletableFuture<>();
        open.put(id, answer);
        question.withdrawn().onCancel(cause -> withdraw(new Asked(id, question.params()), cause, notices));
        return answer.whenComplete((given, failure) -> reply.questionEnded(id))
                .thenApply(given -> Questions.answer(question, given, revision));
    }

    private RequestId nextId() {
        lastId++;
        return idPrefix == null ? RequestId.of(lastId) : new RequestId(StringNode.valueOf(idPrefix + lastId));
    }

    /** Returns false if no such question is open here. */
    boolean answer(RequestId id, Consumer<CompletableFuture<ObjectNode>> completion) {
        CompletableFuture<ObjectNode> question = open.remove(idPrefix == null ? RequestId.of(id.minted()) : id);
        if (question != null) {
            completion.accept(question);
        }
        return question != null;
    }

    private void withdraw(Asked asked, CallException cause, Consumer<RpcMessage> notices) {
        CompletableFuture<ObjectNode> unanswered = open.remove(asked.id());
        if (unanswered == null) {
            return;
        }
        beingWithdrawn = asked;
        unanswered.completeExceptionally(cause);
        beingWithdrawn = null;
        if (!open.containsKey(asked.id())) {
            ObjectNode params =
                    Json.object().set("requestId", asked.id().json()).put("reason", cause.getMessage());
            notices.accept(new RpcMessage.Notification("notifications/cancelled", params));
        }
    }
}
