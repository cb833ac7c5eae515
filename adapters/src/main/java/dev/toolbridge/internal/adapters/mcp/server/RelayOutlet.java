package dev.toolbridge.internal.adapters.mcp.server;

import dev.toolbridge.internal.adapters.mcp.Message;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Passes messages on to another outlet, but not the end: for requests that share a way back, or need tidying up. */
public final class RelayOutlet implements Outlet {
    private final Outlet shared;
    private final Consumer<@Nullable Message> onEnd;

    public RelayOutlet(Outlet shared, Consumer<@Nullable Message> onEnd) {
        this.shared = shared;
        this.onEnd = onEnd;
    }

    @Override
    public boolean send(Message message) {
        return shared.send(message);
    }

    @Override
    public void offer(Message message) {
        shared.offer(message);
    }

    @Override
    public void end(@Nullable Message answer) {
        onEnd.accept(answer);
    }
}
