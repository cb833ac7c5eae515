package dev.toolbridge.internal.core.pipeline;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.core.call.Approver;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.CallListener;
import dev.toolbridge.internal.core.call.ForwardingListener;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.question.Asker;
import dev.toolbridge.internal.core.question.OpenQuestions;
import dev.toolbridge.internal.core.question.Reply;
import dev.toolbridge.internal.core.question.Subject;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/** Holds a call until a person approves it. It follows validation, so that person sees the arguments that will be sent. */
record ApprovalStage(Loop loop, OpenQuestions inbox, CallObserver observer) implements Stage {
    @Override
    public CompletableFuture<ToolResult> invoke(Invocation invocation, Invoker next) {
        Approver approver = invocation.tool().approver();
        if (approver == Approver.NONE) {
            return next.invoke(invocation);
        }
        CallContext context = invocation.context();
        if (context.listener().approvedBy().covers(approver)) {
            if (!invocation.undoing()) {
                observer.decided(
                        invocation,
                        CallObserver.Decision.APPROVED,
                        context.principal().name());
            }
            return next.invoke(invocation);
        }
        Subject subject = invocation.subject();
        return loop.compute(context.memory(), () -> Asker.approvalOf(subject))
                .thenCompose(question -> new Asker(inbox, subject, context).approve(question, approver))
                .exceptionally(failure -> {
                    throw unanswered(invocation, CallException.from(failure));
                })
                .thenCompose(reply -> proceed(invocation, next, reply));
    }

    private CallException unanswered(Invocation invocation, CallException cause) {
        switch (cause.kind()) {
            case EXPIRED -> observer.decided(invocation, CallObserver.Decision.EXPIRED, null);
            case CANCELLED -> observer.decided(invocation, CallObserver.Decision.WITHDRAWN, null);
            case CANNOT_ASK -> {
                return new CallException(
                        cause.kind(),
                        invocation.name() + " was not run: it needs approval, and nobody could be asked for it",
                        cause.detail());
            }
            default -> {}
        }
        return cause;
    }

    private CompletableFuture<ToolResult> proceed(Invocation invocation, Invoker next, Reply reply) {
        observer.decided(
                invocation,
                reply.accepts() ? CallObserver.Decision.APPROVED : CallObserver.Decision.DECLINED,
                reply.by());
        if (!reply.accepts()) {
            return failedFuture(CallException.declined(invocation.name()));
        }
        CallContext context = invocation.context();
        if (!invocation.undoing() && !context.principal().valid().getAsBoolean()) {
            return failedFuture(CallException.credentialsExpired());
        }
        return next.invoke(
                invocation.withContext(context.with(context.cancellation(), new Approved(context.listener()))));
    }

    /** A caller that started the call again for a source's question would be asked for approval again. */
    private static final class Approved extends ForwardingListener {
        Approved(CallListener next) {
            super(next);
        }

        @Override
        public @Nullable ObjectNode resumption() {
            return null;
        }
    }
}
