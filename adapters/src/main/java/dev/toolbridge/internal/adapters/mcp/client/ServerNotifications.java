package dev.toolbridge.internal.adapters.mcp.client;

import dev.toolbridge.internal.adapters.mcp.FieldSanitizer;
import dev.toolbridge.internal.adapters.mcp.Meta;
import dev.toolbridge.internal.adapters.mcp.RequestId;
import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import dev.toolbridge.internal.core.call.CallListener;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/** Takes each notification of a server to the call, the question or the subscription that it is about. */
final class ServerNotifications {
    private final PendingRequests pending;
    private final ServerQuestions questions;
    private final McpConnection.Owner owner;
    private final Map<Long, Runnable> awaitingAcknowledgement = new HashMap<>();

    ServerNotifications(PendingRequests pending, ServerQuestions questions, McpConnection.Owner owner) {
        this.pending = pending;
        this.questions = questions;
        this.owner = owner;
    }

    void onAcknowledgement(PendingRequests.PendingRequest subscription, Runnable action) {
        awaitingAcknowledgement.put(subscription.id(), action);
        subscription.answer().whenComplete((result, failure) -> awaitingAcknowledgement.remove(subscription.id()));
    }

    /** {@code related} is the request on whose stream it came, if the transport knows. */
    void deliver(RpcMessage.Notification notification, @Nullable RequestId related) {
        ObjectNode params = notification.params();
        switch (notification.method()) {
            case "notifications/progress" -> progress(params);
            case "notifications/message" -> log(params, related);
            case "notifications/cancelled" -> questions.withdraw(RequestId.from(params.get("requestId")));
            case "notifications/elicitation/complete" -> questions.pageDone(params);
            case "notifications/subscriptions/acknowledged" -> acknowledged(params, related);
            default -> owner.notified(new RpcMessage.Notification(notification.method(), Meta.stripped(params)));
        }
    }

    private void progress(ObjectNode params) {
        PendingRequests.PendingRequest entry = pending.withToken(RequestId.from(params.get(Meta.PROGRESS_TOKEN)));
        if (entry != null && params.path("progress").isNumber()) {
            entry.context()
                    .listener()
                    .progress(FieldSanitizer.PROGRESS.sanitize(params).without(Meta.PROGRESS_TOKEN));
        }
    }

    /** Unlike a question, a log line may well follow the answer to the call that it is about. */
    private void log(ObjectNode params, @Nullable RequestId related) {
        List<PendingRequests.PendingRequest> calls = pending.concernedBy(related);
        boolean unsure = calls.isEmpty() || (related == null && pending.outlivedAnothersCall(calls.get(0)));
        CallListener reader = unsure ? owner.soleUser() : calls.get(0).context().listener();
        if (reader != null && params.has("data")) {
            reader.log(FieldSanitizer.LOG_LINE.sanitize(Meta.stripped(params)));
        }
    }

    private void acknowledged(ObjectNode params, @Nullable RequestId related) {
        long id = params.path(Meta.KEY).path(Meta.SUBSCRIPTION_ID).asLong(related == null ? -1 : related.minted());
        Runnable action = awaitingAcknowledgement.remove(id);
        if (action != null) {
            action.run();
        }
    }
}
