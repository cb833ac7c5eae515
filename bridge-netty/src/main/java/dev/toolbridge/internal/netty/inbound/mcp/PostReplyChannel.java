package dev.toolbridge.internal.netty.inbound.mcp;

import dev.toolbridge.internal.adapters.mcp.RpcError;
import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import dev.toolbridge.internal.adapters.mcp.server.MessageStream;
import dev.toolbridge.internal.adapters.mcp.server.ReplyChannel;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.netty.net.MediaTypes;
import dev.toolbridge.internal.netty.net.server.Exchange;
import java.time.Duration;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;

/**
 * The answer to one POST. It is plain JSON, the cheapest form, unless something must be sent first or the answer is
 * slow in coming: then it becomes an event stream, which gets keep-alives and, in a session, can be resumed.
 */
final class PostReplyChannel implements ReplyChannel {
    private static final Duration STREAM_AFTER = Duration.ofSeconds(2);

    private final Exchange exchange;
    private final Supplier<MessageStream> openStream;
    private final boolean stateless;
    private final boolean canStream;
    private final Loop.Timer streamTimer;
    private @Nullable MessageStream stream;

    /** {@code openStream} answers the exchange with an event stream. */
    PostReplyChannel(Loop loop, Exchange exchange, boolean stateless, Supplier<MessageStream> openStream) {
        this.exchange = exchange;
        this.openStream = openStream;
        this.stateless = stateless;
        this.canStream = exchange.accepts(MediaTypes.EVENT_STREAM);
        this.streamTimer =
                exchange.names(MediaTypes.EVENT_STREAM) ? loop.schedule(STREAM_AFTER, this::stream) : Loop.Timer.NONE;
    }

    /** Null if the host cannot be reached before the answer. */
    private @Nullable MessageStream stream() {
        if (stream == null && canStream && exchange.hangUp().cause() == null) {
            streamTimer.cancel();
            stream = openStream.get();
        }
        return stream;
    }

    @Override
    public boolean send(RpcMessage message) {
        MessageStream open = stream();
        return open != null && open.send(message);
    }

    @Override
    public void offer(RpcMessage message) {
        MessageStream open = stream();
        if (open != null) {
            open.offer(message);
        }
    }

    @Override
    public void end(@Nullable RpcMessage answer) {
        int status = 200;
        if (answer instanceof RpcMessage.Failure failure && failure.error().code() == RpcError.TOO_MANY_REQUESTS) {
            status = 429;
            exchange.setRetryAfter(Duration.ofSeconds(
                    failure.error().data().path(CallException.RETRY_AFTER).longValue(1)));
        } else if (answer instanceof RpcMessage.Failure failure && stateless) {
            status = status(failure.error());
        }
        finish(answer == null ? null : answer.toJson(), status);
    }

    /** Ends the answer to a batch. */
    void endAll(ArrayNode answers) {
        if (answers.isEmpty() && stream == null) {
            streamTimer.cancel();
            exchange.respond(202);
        } else {
            finish(answers.isEmpty() ? null : answers, 200);
        }
    }

    private void finish(@Nullable JsonNode answer, int status) {
        streamTimer.cancel();
        boolean asJson = answer != null && (status != 200 || exchange.accepts(MediaTypes.JSON));
        MessageStream open = asJson ? stream : stream();
        if (open != null) {
            if (answer != null) {
                open.sendJson(answer);
            }
            open.end(null);
        } else if (answer != null) {
            exchange.respond(status, answer);
        } else {
            exchange.respond(202);
        }
    }

    /** The stateless era mirrors the errors of a malformed request in the HTTP status. */
    private static int status(RpcError error) {
        return switch (error.code()) {
            case RpcError.METHOD_NOT_FOUND -> 404;
            case RpcError.HEADER_MISMATCH, RpcError.MISSING_CAPABILITY, RpcError.UNSUPPORTED_VERSION -> 400;
            default -> error.isMalformedRequest() ? 400 : 200;
        };
    }
}
