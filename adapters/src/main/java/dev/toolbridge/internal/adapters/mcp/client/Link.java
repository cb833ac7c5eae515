package dev.toolbridge.internal.adapters.mcp.client;

import static java.util.Objects.requireNonNullElse;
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
final class Link implements Connection.Owner {
    private static final Duration FIRST_BACKOFF = Duration.ofMillis(100);
    private static final Duration MAX_BACKOFF = Duration.ofSeconds(30);
    /** A call may cut the backoff short, but not more often than this. */
    private static final Duration MIN_ATTEMPT_GAP = Duration.ofSeconds(1);
    /** A connection that lasts this long resets the backoff, as does one that has answered a caller. */
    private static final Duration STABLE = Duration.ofSeconds(10);

    /** Whoever the link works for. */
    interface User {
        /** What to declare to a handshake-era server. {@code cautious} follows a failed handshake. */
        ObjectNode capabilities(boolean cautious);

        /** The one caller that uses this link, or null if callers share it. */
        @Nullable
        CallListener soleUser();

        default void connected(Connection connection) {}

        default void failed(String reason) {}

        default void listChanged() {}
    }

    private final Loop loop;
    private final UpstreamSettings settings;
    private final User user;
    private final Watches watches;
    private final Set<Connection> unclosed = new HashSet<>();
    private final TransportCandidates approaches;
    private CompletableFuture<Connection> current = new CompletableFuture<>();
    private @Nullable Connection ready;
    private Loop.Timer retry = Loop.Timer.NONE;
    private int retriesInARow;
    private long lastAttemptAt;
    private boolean closed;

    Link(Loop loop, UpstreamSettings settings, TransportCandidates approaches, User user) {
        this.loop = loop;
        this.settings = settings;
        this.user = user;
        this.watches = new Watches(loop);
        this.approaches = approaches;
    }

    /** The connection, once it is up. Fails at once while the server is known to be down. */
    CompletableFuture<Connection> connection() {
        if (current.isCompletedExceptionally()
                && !closed
                && since(lastAttemptAt).compareTo(MIN_ATTEMPT_GAP) >= 0) {
            connect();
        }
        return current;
    }

    CompletableFuture<Void> watch(String uri, Cancellation until, Consumer<ObjectNode> updates) {
        return connection().thenCompose(connection -> watches.add(connection, uri, until, updates));
    }

    void connect() {
        retry.cancel();
        lastAttemptAt = System.nanoTime();
        if (current.isDone()) {
            current = new CompletableFuture<>();
        }
        attempt(approaches.inOrder(), null);
    }

    private void attempt(List<TransportCandidates.Approach> untried, @Nullable String firstFailure) {
        TransportCandidates.Approach attempt = untried.get(0);
        Connection connection = new Connection(settings, attempt.dialer(), this);
        unclosed.add(connection);
        connection.whenClosed().thenRun(() -> unclosed.remove(connection));
        Duration left = settings.startTimeout().minus(since(lastAttemptAt));
        Loop.Timer timeout = loop.schedule(
                left, () -> connection.close("no answer within " + Durations.format(settings.startTimeout())));
        Handshake.run(loop, connection, settings, user.capabilities(attempt.cautious()), attempt.probe())
                .whenComplete((established, failure) -> {
                    timeout.cancel();
                    if (failure == null) {
                        approaches.worked(attempt, connection.revision());
                        up(connection);
                        return;
                    }
                    String reason = requireNonNullElse(firstFailure, reason(failure));
                    connection.close(reason);
                    if (closed) {
                        return;
                    }
                    if (since(lastAttemptAt).compareTo(settings.startTimeout()) >= 0) {
                        // This way used up all the time, so the next round starts with another.
                        approaches.tryLast(attempt);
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

    private void up(Connection connection) {
        ready = connection;
        watches.renew(connection);
        user.connected(connection);
        current.complete(connection);
    }

    private void down(String reason) {
        user.failed(reason);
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
    public void lost(Connection connection, String reason) {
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
        user.failed(reason);
    }

    @Override
    public void notified(RpcMessage.Notification notification) {
        if (notification.method().endsWith("/list_changed")) {
            user.listChanged();
        } else if (notification.method().equals("notifications/resources/updated")) {
            watches.updated(notification.params());
        }
    }

    @Override
    public @Nullable CallListener soleUser() {
        return user.soleUser();
    }

    CompletableFuture<Void> close() {
        closed = true;
        retry.cancel();
        CallException gone = unavailable("its connection was closed");
        CompletableFuture<Connection> waiting = current;
        current = failedFuture(gone);
        waiting.completeExceptionally(gone);
        List<Connection> open = List.copyOf(unclosed);
        open.forEach(connection -> connection.close("its connection was closed"));
        return CompletableFuture.allOf(open.stream().map(Connection::whenClosed).toArray(CompletableFuture<?>[]::new));
    }

    private static Duration since(long nanoTime) {
        return Duration.ofNanos(System.nanoTime() - nanoTime);
    }
}
