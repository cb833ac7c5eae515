package dev.toolbridge.internal.netty.outbound.oauth;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.core.access.User;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.netty.net.NettyLoop;
import dev.toolbridge.internal.netty.net.client.Credentials;
import io.netty.handler.codec.http.HttpResponse;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** One user's tokens and connection on this replica, under one login. Belongs to the loop. */
final class UserSession<C extends UserSession.Connection> implements Credentials, Authorizer.AccessObserver {
    /** How long a listing waits for a new connection. */
    private static final Duration LISTING_GRACE = Duration.ofSeconds(5);

    /** What a user's requests go through. */
    interface Connection {
        /** Called once there is a token. Completes when calls can be made. */
        default CompletableFuture<?> open() {
            return completedFuture(null);
        }

        /** The user is reading a list. */
        default void revalidate() {}

        /** No new call will come. {@code signedOut} is false if the login is still good. */
        default void retire(boolean signedOut) {}

        /** Whether it is in use between calls. */
        default boolean isWatched() {
            return false;
        }

        CompletableFuture<Void> close();
    }

    private final UserSessions<C> owner;
    private final NettyLoop loop;
    private final User user;
    private final String loginId;
    private final Authorizer authorizer;
    private final C connection;
    private final CompletableFuture<@Nullable Object> ready = new CompletableFuture<>();
    private final CompletableFuture<?> listable;
    private final CompletableFuture<Void> closed = new CompletableFuture<>();

    private Loop.Timer idleTimer = Loop.Timer.NONE;
    private long lastUsedAt;
    private int calls;
    private long acceptedRequests;
    private long demandsForLogin;
    private boolean retired;
    private boolean closing;

    UserSession(
            UserSessions<C> owner, User user, StoredLogin login, String loginId, Function<Credentials, C> connector) {
        this.owner = owner;
        this.loop = owner.logins.loop;
        this.user = user;
        this.loginId = loginId;
        this.authorizer = Authorizer.forUser(loop, owner.http, owner.server, login, this);
        this.connection = connector.apply(this);
        this.listable = loop.atMost(LISTING_GRACE, ready.handle((opened, failure) -> true));
        this.lastUsedAt = loop.nanoTime();
    }

    void start() {
        checkIdleAfter(owner.idleTimeout);
        Logins.explained(owner.server.name(), () -> authorizer.requireToken().thenApply(found -> true))
                .thenCompose(found ->
                        closing ? failedFuture(dropped()) : connection.open().thenApply(opened -> true))
                .whenComplete((opened, failure) -> {
                    if (failure == null) {
                        ready.complete(true);
                    } else {
                        // The next call starts afresh, and nothing goes on trying for a user who may have left.
                        retire(false);
                        ready.completeExceptionally(CallException.from(failure));
                    }
                });
    }

    private CallException dropped() {
        return new CallException(
                CallException.Kind.UNAVAILABLE, "The connection to " + owner.server.name() + " was closed");
    }

    String loginId() {
        return loginId;
    }

    /** Completes once the connection is up, has failed or is taking long. It counts as a use. */
    CompletableFuture<?> listable() {
        lastUsedAt = loop.nanoTime();
        connection.revalidate();
        return listable;
    }

    /** {@code needsLogin} takes over if the server has turned the call away for its token, without having begun it. */
    <T> CompletableFuture<T> run(
            CallContext context,
            Function<C, CompletableFuture<T>> work,
            Function<CallException, CompletableFuture<T>> needsLogin) {
        calls++;
        long demandsBefore = demandsForLogin;
        Function<Throwable, CompletableFuture<T>> recover = failure -> {
            CallException cause = CallException.from(failure);
            boolean turnedAway = cause.detail() == null
                    && (cause.kind() == CallException.Kind.REFUSED || cause.kind() == CallException.Kind.UNAVAILABLE);
            return turnedAway && demandsForLogin > demandsBefore ? needsLogin.apply(cause) : failedFuture(cause);
        };
        return ready.handle((opened, notOpened) -> {
                    CallException cancelled = context.cancellation().cause();
                    long acceptedBefore = acceptedRequests;
                    CompletableFuture<T> outcome = notOpened != null
                            ? failedFuture(notOpened)
                            : cancelled != null
                                    ? failedFuture(cancelled)
                                    : Futures.attempt(() -> work.apply(connection));
                    // A call may take several requests, as a task does. If any was accepted meanwhile, it may have
                    // begun.
                    return outcome.whenComplete((value, failure) -> release())
                            .exceptionallyCompose(failure -> acceptedRequests == acceptedBefore
                                    ? recover.apply(failure)
                                    : failedFuture(failure));
                })
                .thenCompose(outcome -> outcome);
    }

    private void release() {
        calls--;
        lastUsedAt = loop.nanoTime();
        if (retired && calls == 0) {
            loop.execute(this::close);
        }
    }

    boolean isIdle() {
        return calls == 0;
    }

    private void checkIdleAfter(Duration delay) {
        idleTimer = loop.schedule(delay, () -> {
            Duration unused = isIdle() && !connection.isWatched()
                    ? Duration.ofNanos(loop.nanoTime() - lastUsedAt)
                    : Duration.ZERO;
            if (unused.compareTo(owner.idleTimeout) >= 0) {
                retire(false);
            } else {
                checkIdleAfter(owner.idleTimeout.minus(unused));
            }
        });
    }

    /** Takes no new calls, and closes once those under way have ended. */
    void retire(boolean signedOut) {
        if (retired) {
            return;
        }
        retired = true;
        idleTimer.cancel();
        owner.retired(user, this);
        connection.retire(signedOut);
        if (signedOut) {
            owner.logins.forgetResults(user.id());
        }
        if (isIdle()) {
            loop.execute(this::close);
        }
    }

    CompletableFuture<Void> close() {
        retire(false);
        if (!closing) {
            closing = true;
            ready.completeExceptionally(dropped());
            Futures.forward(connection.close().thenCompose(disconnected -> authorizer.close()), closed);
        }
        return closed;
    }

    CompletableFuture<Void> whenClosed() {
        return closed;
    }

    @Override
    public CompletableFuture<String> authorization() {
        return authorizer.authorization();
    }

    @Override
    public @Nullable CompletableFuture<?> review(HttpResponse response, String sent, int repeats) {
        if (response.status().code() < 300) {
            acceptedRequests++;
        }
        return authorizer.review(response, sent, repeats);
    }

    @Override
    public void needsLogin(boolean ended) {
        demandsForLogin++;
        if (ended && !retired) {
            retire(true);
            Futures.attempt(() -> owner.logins.vault.login(user, owner.server).removeIf(loginId::equals))
                    .thenAccept(removed -> owner.logins.announce(user.id(), owner.server.name(), null));
        }
    }
}
