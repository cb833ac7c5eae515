package dev.toolbridge.internal.adapters.mcp.server;

import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Passes messages on to another channel, but not the end: for requests that share a way back, or need tidying up. */
public final class ForwardingReplyChannel implements ReplyChannel {
    private final ReplyChannel shared;
    private final Consumer<@Nullable RpcMessage> onEnd;

    public ForwardingReplyChannel(ReplyChannel shared, Consumer<@Nullable RpcMessage> onEnd) {
        this.shared = shared;
        this.onEnd = onEnd;
    }

    @Override
    public boolean send(RpcMessage message) {
        return shared.send(message);
    }

    @Override
    public void offer(RpcMessage message) {
        shared.offer(message);
    }

    @Override
    public void end(@Nullable RpcMessage answer) {
        onEnd.accept(answer);
    }
}
