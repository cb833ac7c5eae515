package dev.toolbridge.internal.adapters.mcp.client;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.CallListener;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.pipeline.Backoff;
import dev.toolbridge.internal.core.text.Durations;
import dev.toolbridge.internal.core.text.Excerpt;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/** Keeps one working connection to a server: opens it, notices its loss, and opens another with backoff. */
final class ConnectionManager implements McpConnection.Owner {
    private static final Duration FIRST_BACKOFF = Duration.ofMillis(100);
    private static final Duration MAX_BACKOFF = Duration.ofSeconds(30);
    /** A call may cut the backoff short, but not more often than this. */
    private static final Duration MIN_ATTEMPT_GAP = Duration.ofSeconds(1);
    /** A connection that lasts this long resets the backoff, as does one that has answered a caller. */
    private static final Duration STABLE = Duration.ofSeconds(10);

    /** Whoever the connection is kept for. */
    interface Delegate {
        /** What to declare to a handshake-era server. {@code cautious} follows a failed handshake. */
        ObjectNode capabilities(boolean cautious);

        /** The one caller that uses this connection, or null if callers share it. */
        @Nullable
        CallListener soleUser();

        default void connected(McpConnection connection) {}

        default void failed(String reason) {}

        default void listChanged() {}
    }

    private final Loop loop;
    private final UpstreamSettings settings;
    private final Delegate delegate;
    private final ResourceSubscriptions subscriptions;
    private final Set<McpConnection> unclosed = new HashSet<>();
    private final TransportCandidates candidates;
    private CompletableFuture<McpConnection> current = new CompletableFuture<>();
    private @Nullable McpConnection ready;
    private Loop.Timer retry = Loop.Timer.NONE;
    private int retriesInARow;
    private long lastAttemptAt;
    private boolean closed;

    ConnectionManager(Loop loop, UpstreamSettings settings, TransportCandidates candidates, Delegate delegate) {
        this.loop = loop;
        this.settings = settings;
        this.delegate = delegate;
        this.subscriptions = new ResourceSubscriptions(loop);
        this.candidates = candidates;
    }

    /** The connection, once it is up. Fails at once while the server is known to be down. */
    CompletableFuture<McpConnection> connection() {
        loop.assertInLoop();
        if (current.isCompletedExceptionally()
                && !closed
                && since(lastAttemptAt).compareTo(MIN_ATTEMPT_GAP) >= 0) {
            connect();
        }
        return current;
    }

    CompletableFuture<Void> watch(String uri, Cancellation until, Consumer<ObjectNode> updates) {
        return connection().thenCompose(connection -> subscriptions.add(connection, uri, until, updates));
    }

    void connect() {
        retry.cancel();
        lastAttemptAt = loop.nanoTime();
        if (current.isDone()) {
            current = new CompletableFuture<>();
        }
        attempt(candidates.inOrder(), null);
    }

    private void attempt(List<TransportCandidates.Candidate> untried, @Nullable String firstFailure) {
        TransportCandidates.Candidate attempt = untried.get(0);
        McpConnection connection = new McpConnection(loop, settings, attempt.dialer(), this);
        unclosed.add(connection);
        connection.whenClosed().thenRun(() -> unclosed.remove(connection));
        Duration left = settings.startTimeout().minus(since(lastAttemptAt));
        Loop.Timer timeout = loop.schedule(
                left, () -> connection.close("no answer within " + Durations.format(settings.startTimeout())));
        Handshake.run(loop, connection, settings, delegate.capabilities(attempt.cautious()), attempt.probe())
                .whenComplete((established, failure) -> {
                    timeout.cancel();
                    if (failure == null) {
                        candidates.worked(attempt, connection.revision());
                        up(connection);
                        return;
                    }
                    String reason =
                            firstFailure == null || connection.isTransportConfirmed() ? reason(failure) : firstFailure;
                    connection.close(reason);
                    if (closed) {
                        return;
                    }
                    if (since(lastAttemptAt).compareTo(settings.startTimeout()) >= 0) {
                        // This way used up all the time, so the next round starts with another.
                        candidates.tryLast(attempt);
                        down(reason);
                    } else if (untried.size() > 1) {
                        attempt(untried.subList(1, untried.size()), reason);
                    } else {
                        down(reason);
                    }
                });
    }

    private String reason(Throwable failure) {
        String message = CallException.from(failure).getMessage();
        String ownPrefix = "Server " + settings.name() + ": ";
        return message.startsWith(ownPrefix) ? message.substring(ownPrefix.length()) : Excerpt.of(message);
    }

    private void up(McpConnection connection) {
        ready = connection;
        subscriptions.renew(connection);
        delegate.connected(connection);
        current.complete(connection);
    }

    private void down(String reason) {
        delegate.failed(reason);
        retryLater();
        current.completeExceptionally(unavailable(reason));
    }

    private CallException unavailable(String reason) {
        return new CallException(
                CallException.Kind.UNAVAILABLE, "Server " + settings.name() + " is unavailable: " + reason);
    }

    private Duration retryLater() {
        Duration pause = Backoff.jittered(FIRST_BACKOFF, MAX_BACKOFF, retriesInARow++);
        retry = loop.schedule(pause, this::connect);
        return pause;
    }

    @Override
    public void lost(McpConnection connection, String reason) {
        if (!connection.equals(ready) || closed) {
            return;
        }
        ready = null;
        if (connection.hasAnsweredACaller() || since(lastAttemptAt).compareTo(STABLE) >= 0) {
            retriesInARow = 0;
        }
        // The server worked a moment ago, so calls wait for the next attempt, unless that is far off.
        current = retryLater().compareTo(MIN_ATTEMPT_GAP.multipliedBy(2)) < 0
                ? new CompletableFuture<>()
                : failedFuture(unavailable(reason));
        delegate.failed(reason);
    }

    @Override
    public void notified(RpcMessage.Notification notification) {
        if (notification.method().endsWith("/list_changed")) {
            delegate.listChanged();
        } else if (notification.method().equals("notifications/resources/updated")) {
            subscriptions.updated(notification.params());
        }
    }

    @Override
    public @Nullable CallListener soleUser() {
        return delegate.soleUser();
    }

    CompletableFuture<Void> close() {
        closed = true;
        retry.cancel();
        CallException gone = unavailable("its connection was closed");
        CompletableFuture<McpConnection> waiting = current;
        current = failedFuture(gone);
        waiting.completeExceptionally(gone);
        List<McpConnection> open = List.copyOf(unclosed);
        open.forEach(connection -> connection.close("its connection was closed"));
        return CompletableFuture.allOf(
                open.stream().map(McpConnection::whenClosed).toArray(CompletableFuture<?>[]::new));
    }

    private Duration since(long nanoTime) {
        return Duration.ofNanos(loop.nanoTime() - nanoTime);
    }
}
