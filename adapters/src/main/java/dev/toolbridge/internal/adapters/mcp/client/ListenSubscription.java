package dev.toolbridge.internal.adapters.mcp.client;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.pipeline.Backoff;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/** A {@code subscriptions/listen} stream that is opened again whenever it ends, for as long as it is wanted. */
final class ListenSubscription {
    private static final Duration PAUSE = Duration.ofSeconds(1);
    private static final Duration MAX_PAUSE = Duration.ofMinutes(1);
    private static final Duration ACKNOWLEDGEMENT_TIMEOUT = Duration.ofSeconds(10);

    private final Loop loop;
    private final McpConnection connection;
    private final ObjectNode filter;
    private final Runnable acknowledged;
    private final CompletableFuture<@Nullable Void> firstOpened = new CompletableFuture<>();
    private Cancellation stream = new Cancellation();
    private int endsInARow;
    private boolean stopped;

    /** {@code acknowledged} runs each time that the stream opens; changes before then were missed. */
    ListenSubscription(Loop loop, McpConnection connection, ObjectNode filter, Runnable acknowledged) {
        this.loop = loop;
        this.connection = connection;
        this.filter = filter;
        this.acknowledged = acknowledged;
    }

    /** Completes with the server's first acknowledgement or refusal, or fails if neither comes. */
    CompletableFuture<?> start() {
        Loop.Timer timer = loop.schedule(
                ACKNOWLEDGEMENT_TIMEOUT,
                () -> firstOpened.completeExceptionally(new CallException(
                        CallException.Kind.TIMEOUT, "The server did not acknowledge the subscription")));
        firstOpened.whenComplete((opened, failure) -> timer.cancel());
        open();
        return firstOpened;
    }

    void stop() {
        stopped = true;
        stream.cancel("No longer wanted");
    }

    private void open() {
        if (stopped || !connection.isUsable()) {
            return;
        }
        stream = new Cancellation();
        Runnable opened = () -> {
            endsInARow = 0;
            firstOpened.complete(null);
            acknowledged.run();
        };
        connection.listen(filter, stream, opened).whenComplete((result, failure) -> {
            if (failure == null) {
                firstOpened.complete(null);
            } else {
                firstOpened.completeExceptionally(failure);
            }
            loop.schedule(Backoff.jittered(PAUSE, MAX_PAUSE, endsInARow++), this::open);
        });
    }
}
