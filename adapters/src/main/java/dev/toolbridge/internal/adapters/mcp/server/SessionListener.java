package dev.toolbridge.internal.adapters.mcp.server;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.adapters.mcp.QuestionSource;
import dev.toolbridge.internal.adapters.mcp.Questions;
import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.CallListener;
import dev.toolbridge.internal.core.call.LogLevel;
import dev.toolbridge.internal.core.call.Question;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Speaks to the host of a session through one channel: that of a request, or that for messages about none. */
class SessionListener implements CallListener {
    final HostSession session;
    final ReplyChannel reply;
    private final @Nullable JsonNode progressToken;

    SessionListener(HostSession session, ReplyChannel reply, @Nullable JsonNode progressToken) {
        this.session = session;
        this.reply = reply;
        this.progressToken = progressToken;
    }

    /** False once the channel has ended. */
    boolean isOpen() {
        return true;
    }

    @Override
    public boolean wantsProgress() {
        return progressToken != null;
    }

    @Override
    public void progress(ObjectNode progress) {
        new RequestNotifier(reply, progressToken, logLevel()).progress(progress);
    }

    @Override
    public LogLevel logLevel() {
        return session.settings().logLevel();
    }

    @Override
    public void log(ObjectNode line) {
        new RequestNotifier(reply, progressToken, logLevel()).log(line);
    }

    @Override
    public ObjectNode abilities() {
        return session.settings().abilities();
    }

    @Override
    public CompletableFuture<ObjectNode> ask(Question question) {
        CallException obstacle = Questions.obstacle(question, abilities());
        if (obstacle != null) {
            return failedFuture(obstacle);
        }
        // The request's own stream may have ended with the call.
        return session.questions.ask(
                session.scope().source() == null ? QuestionSource.show(question) : question,
                session.revision(),
                reply,
                notice -> (isOpen() ? reply : session.unsolicited).offer(notice));
    }

    @Override
    public void pageDone(ObjectNode notice) {
        if (abilities().path("elicitation").has("url")) {
            reply.offer(new RpcMessage.Notification("notifications/elicitation/complete", notice));
        }
    }
}
