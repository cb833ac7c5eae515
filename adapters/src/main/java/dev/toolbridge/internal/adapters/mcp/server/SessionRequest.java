package dev.toolbridge.internal.adapters.mcp.server;

import dev.toolbridge.internal.adapters.mcp.QuestionSource;
import dev.toolbridge.internal.adapters.mcp.RequestId;
import dev.toolbridge.internal.adapters.mcp.RpcError;
import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.Futures;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/** A request in a session, until it is answered or cancelled. */
final class SessionRequest extends SessionListener {
    final RpcMessage.Request message;
    final Cancellation cancellation = new Cancellation();

    /** Whether it is the call behind a task, whose id has had its answer and may be used again. */
    private final boolean isTask;

    private final Set<SessionRequest> inFlight;

    /** It is in {@code inFlight} from now until it ends. */
    SessionRequest(
            HostSession session,
            RpcMessage.Request message,
            ReplyChannel reply,
            boolean isTask,
            Set<SessionRequest> inFlight) {
        super(session, reply, RequestNotifier.progressToken(message.params()));
        this.message = message;
        this.isTask = isTask;
        this.inFlight = inFlight;
        inFlight.add(this);
    }

    void answerWith(Supplier<CompletableFuture<ObjectNode>> work) {
        Futures.attempt(work).whenComplete((result, failure) -> {
            if (inFlight.remove(this)) {
                reply.end(
                        failure == null
                                ? new RpcMessage.Result(message.id(), result)
                                : new RpcMessage.Failure(message.id(), error(failure)));
            }
        });
    }

    private RpcError error(Throwable failure) {
        RpcError error = HostErrors.render(failure, session.revision());
        return session.scope().source() == null && RpcError.behind(failure) != null
                ? QuestionSource.inError(error, QuestionSource::show)
                : error;
    }

    boolean hasId(@Nullable RequestId id) {
        return !isTask && message.id().equals(id);
    }

    @Override
    boolean isOpen() {
        return inFlight.contains(this);
    }

    void cancel(String reason) {
        if (inFlight.remove(this)) {
            cancellation.cancel(reason);
            reply.end(null);
        }
    }
}
