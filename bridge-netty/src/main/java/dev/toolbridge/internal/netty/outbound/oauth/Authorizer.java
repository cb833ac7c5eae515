package dev.toolbridge.internal.netty.outbound.oauth;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.netty.config.OAuthConfig;
import dev.toolbridge.internal.netty.net.NettyLoop;
import dev.toolbridge.internal.netty.net.client.Credentials;
import io.netty.handler.codec.http.HttpResponse;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Keeps one server's requests in bearer tokens. Belongs to the loop.
 *
 * <p>Whatever may change the tokens waits its turn, and then looks whether they are still the ones that it came about. So
 * any number of requests that are refused together cause one renewal.
 */
public final class Authorizer implements Credentials {
    private static final Duration FILE_POLL = Duration.ofSeconds(1);
    private static final Duration MAX_EARLY_RENEWAL = Duration.ofMinutes(1);
    private static final Duration FIRST_PAUSE = Duration.ofSeconds(1);
    private static final Duration MAX_PAUSE = Duration.ofMinutes(1);
    private static final Duration CLOSE_TIMEOUT = Duration.ofSeconds(5);
    /** Enough to find a stored token, refresh it and step up. */
    private static final int MAX_REPEATS = 3;

    /** Hears whether the server lets the bridge in. */
    public interface AccessObserver {
        /** {@code entirely} if a token has stopped working, rather than lacked a scope or never been there. */
        default void lockedOut(String reason, boolean entirely) {}

        /** Under {@code perUser}, a request takes a new login. {@code ended} if the old one is of no more use at all. */
        default void needsLogin(boolean ended) {}

        /** The server has accepted a token again. */
        default void admitted() {}

        /** Another process has put a new token in the file. */
        default void loggedIn() {}
    }

    private final NettyLoop loop;
    private final Runnable release;
    private final Grant grant;
    private final AccessObserver observer;
    private final CompletableFuture<?> started;
    private CompletableFuture<?> lastTurn = completedFuture(null);
    private CompletableFuture<?> earlyRenewal = completedFuture(null);
    private Loop.Timer poll = Loop.Timer.NONE;
    private String header = "";
    private Instant renewAt = Instant.MAX;
    private Instant expiresAt = Instant.MAX;
    /** Whether the header came from a renewal, rather than from the file. */
    private boolean renewed;

    private boolean hadToken;
    private boolean lockedOut;
    /** Why the header could not be renewed, which stands until {@link #pausedUntil}. */
    private @Nullable OAuthException lastFailure;

    private long pausedUntil;
    private Duration pause = FIRST_PAUSE;
    private boolean closed;

    private Authorizer(NettyLoop loop, Grant grant, AccessObserver observer, Runnable release) {
        this.loop = loop;
        this.grant = grant;
        this.observer = observer;
        this.release = release;
        // A failure here causes no pause, since the server's challenge may hold what was missing.
        this.started = inTurn(() -> grant.canRenew() ? grant.renew(null).thenRun(() -> adopt(true)) : reload())
                .handle((done, failure) -> true);
    }

    /** For the one identity that all callers share. */
    public static Authorizer shared(NettyLoop loop, ProtectedServer server, AccessObserver observer) {
        if (server.oauth().perUser()) {
            throw new IllegalArgumentException(server + " has no shared identity");
        }
        OAuthHttp http = new OAuthHttp(loop, server);
        if (server.oauth().grantType() != OAuthConfig.GrantType.AUTHORIZATION_CODE) {
            return new Authorizer(loop, new ServiceGrant(loop, http, server), observer, http::close);
        }
        Authorizer authorizer = new Authorizer(
                loop, new UserGrant(loop, http, server, new TokenFile(loop, server)), observer, http::close);
        authorizer.pollLater();
        return authorizer;
    }

    /** For one user's own login. It leaves {@code http} open. */
    static Authorizer forUser(
            NettyLoop loop, OAuthHttp http, ProtectedServer server, StoredLogin login, AccessObserver observer) {
        return new Authorizer(loop, new UserGrant(loop, http, server, login), observer, () -> {});
    }

    @Override
    public CompletableFuture<String> authorization() {
        loop.assertInLoop();
        if (!started.isDone()) {
            return started.thenCompose(done -> authorization());
        }
        Instant now = loop.now();
        if (now.isAfter(renewAt) && earlyRenewal.isDone() && grant.canRenew() && !isPaused() && !closed) {
            earlyRenewal = replacing(header, () -> renew(null));
        }
        return now.isAfter(expiresAt) ? earlyRenewal.handle((done, failure) -> header) : completedFuture(header);
    }

    /** Gets a token unless there is one, or only a server's challenge can say how. Fails with why it cannot. */
    CompletableFuture<?> requireToken() {
        boolean awaitsChallenge = grant instanceof ServiceGrant && !grant.canRenew();
        return started.thenCompose(done -> !header.isEmpty() || awaitsChallenge
                ? completedFuture(true)
                : replacing("", () -> renew(null)).thenApply(renewed -> true));
    }

    @Override
    public @Nullable CompletableFuture<?> review(HttpResponse response, String sent, int repeats) {
        int status = response.status().code();
        if (status != 401 && status != 403) {
            if (status < 300 && !sent.isEmpty()) {
                accepted();
            }
            return null;
        }
        Challenge challenge = Challenge.of(response.headers());
        if (status == 403 && !challenge.insufficientScope()) {
            return null;
        }
        boolean stepUp = challenge.insufficientScope() && !sent.isEmpty();
        CompletableFuture<?> recovered = repeats >= MAX_REPEATS
                ? failedFuture(grant.refusedOutright())
                : replacing(sent, () -> {
                    if (stepUp) {
                        return grant.stepUp(challenge).thenRun(() -> adopt(true));
                    }
                    return repeats > 0 && renewed && !isPaused()
                            ? failedFuture(pauseAfter(grant.refusedOutright()))
                            : renew(challenge);
                });
        return recovered.exceptionally(failure -> {
            OAuthException cause = OAuthException.from(failure);
            String reason = cause.getMessage();
            if (OAuthException.NEEDS_USER.equals(cause.code())) {
                observer.needsLogin(!stepUp && !grant.canRenew());
            }
            lockedOut = true;
            observer.lockedOut(reason, hadToken && !stepUp);
            throw new CallException(CallException.Kind.REFUSED, reason);
        });
    }

    private void accepted() {
        pause = FIRST_PAUSE;
        if (lockedOut) {
            lockedOut = false;
            observer.admitted();
        }
    }

    /** Runs {@code obtain} unless {@code stale} turns out to have been replaced, here or in the file. */
    private CompletableFuture<?> replacing(String stale, Supplier<CompletableFuture<?>> obtain) {
        return inTurn(() -> !header.equals(stale)
                ? completedFuture(null)
                : reload().thenCompose(read ->
                        header.equals(stale) ? obtain.get().thenApply(done -> true) : completedFuture(true)));
    }

    private CompletableFuture<?> inTurn(Supplier<CompletableFuture<?>> work) {
        CompletableFuture<?> turn = lastTurn.handle((done, failure) -> true)
                .thenComposeAsync(free -> work.get().thenApply(done -> true), loop);
        lastTurn = turn;
        return turn;
    }

    private CompletableFuture<?> reload() {
        return grant.reload().thenRun(() -> adopt(false));
    }

    private CompletableFuture<?> renew(@Nullable Challenge challenge) {
        if (isPaused()) {
            return failedFuture(requireNonNull(lastFailure));
        }
        return Futures.attempt(() -> grant.renew(challenge).thenRun(() -> adopt(true)))
                .exceptionally(failure -> {
                    throw pauseAfter(OAuthException.from(failure));
                });
    }

    private void adopt(boolean fromRenewal) {
        TokenResponse tokens = grant.tokens();
        String current = tokens == null ? "" : "Bearer " + tokens.access();
        if (current.equals(header) && !fromRenewal) {
            return;
        }
        header = current;
        renewed = fromRenewal;
        hadToken |= tokens != null;
        lastFailure = null;
        expiresAt = tokens == null || tokens.expiresAt() == null ? Instant.MAX : tokens.expiresAt();
        long secondsLeft = Math.max(0, expiresAt.getEpochSecond() - loop.now().getEpochSecond());
        renewAt = expiresAt.minusSeconds(Math.min(secondsLeft / 4, MAX_EARLY_RENEWAL.toSeconds()));
    }

    private boolean isPaused() {
        return lastFailure != null && loop.nanoTime() - pausedUntil < 0;
    }

    private OAuthException pauseAfter(OAuthException failure) {
        lastFailure = failure;
        pausedUntil = loop.nanoTime() + pause.toNanos();
        pause = Collections.min(List.of(pause.multipliedBy(2), MAX_PAUSE));
        return failure;
    }

    /** Polled, since watching fails on the network and container mounts that the file may be on. */
    private void pollLater() {
        poll = loop.schedule(
                FILE_POLL,
                () -> inTurn(() -> {
                            String before = header;
                            return reload().thenRun(() -> {
                                if (!header.equals(before) && !header.isEmpty() && !closed) {
                                    observer.loggedIn();
                                }
                            });
                        })
                        .whenComplete((done, failure) -> {
                            if (!closed) {
                                pollLater();
                            }
                        }));
    }

    /** Lets a refresh that is under way end, since its answer may hold the only refresh token that is still good. */
    public CompletableFuture<Void> close() {
        closed = true;
        poll.cancel();
        return loop.atMost(CLOSE_TIMEOUT, lastTurn).thenRun(release);
    }
}
