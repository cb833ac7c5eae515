package dev.toolbridge.internal.netty.outbound.oauth;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.core.access.User;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Question;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.netty.net.client.Credentials;
import java.time.Duration;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The users of one server who are signed in and active on this replica, each with a connection of their own. A call by
 * anyone else waits for a login. Belongs to the loop.
 *
 * @param <C> what a user's requests go through
 */
final class UserSessions<C extends UserSession.Connection> {
    /** The least for which an unused connection is kept. The login outlives it. */
    static final Duration IDLE_TIMEOUT = Duration.ofMinutes(10);

    /** A call that waits for a login other than the one with {@code staleId}. */
    private record WaitingCall(User user, String staleId, CompletableFuture<Boolean> signedIn) {}

    final Logins logins;
    final ProtectedServer server;
    final OAuthHttp http;
    final Duration idleTimeout;

    private final BiFunction<User, Credentials, C> connector;
    /** Least recently used first. */
    private final Map<User, UserSession<C>> sessions = new LinkedHashMap<>(16, 0.75f, true);

    private final Set<UserSession<C>> unclosed = new HashSet<>();
    private final Set<WaitingCall> waiting = new LinkedHashSet<>();
    private @Nullable Challenge challenge;
    private boolean closed;

    UserSessions(
            Logins logins, ProtectedServer server, Duration idleTimeout, BiFunction<User, Credentials, C> connector) {
        this.logins = logins;
        this.server = server;
        this.idleTimeout = idleTimeout;
        this.connector = connector;
        this.http = new OAuthHttp(logins.loop, server);
        logins.add(this);
    }

    /** How the server refuses a request without a token, if that is known. */
    @Nullable
    Challenge challenge() {
        return challenge;
    }

    void challenged(Challenge latest) {
        challenge = latest;
    }

    /** Runs {@code work} on the caller's own connection, after a login if there is none or the server wants another. */
    <T> CompletableFuture<T> use(CallContext context, Function<C, CompletableFuture<T>> work) {
        Supplier<CompletableFuture<T>> afterLogin =
                () -> find(context.principal().user())
                        .thenCompose(session -> session.orElseThrow(() -> new CallException(
                                        CallException.Kind.REFUSED, "The login to " + server.name() + " was removed"))
                                .run(context, work, CompletableFuture::failedFuture));
        return find(context.principal().user()).thenCompose(session -> {
            Supplier<CompletableFuture<T>> signInFirst =
                    () -> signIn(context, session.map(UserSession::loginId).orElse(""))
                            .thenCompose(done -> afterLogin.get());
            return session.isEmpty()
                    ? signInFirst.get()
                    : session.get().run(context, work, refusal -> signInFirst.get());
        });
    }

    /** The user's session, which is opened if need be; empty if the user has no login. */
    CompletableFuture<Optional<UserSession<C>>> find(User user) {
        UserSession<C> known = sessions.get(user);
        if (known != null) {
            return completedFuture(Optional.of(known));
        }
        return Logins.explained(server.name(), () -> {
            StoredLogin login = logins.vault.login(user, server);
            return login.readId()
                    .thenApply(id -> sessions.containsKey(user) || id.isEmpty()
                            ? Optional.ofNullable(sessions.get(user))
                            : Optional.of(open(user, login, id)));
        });
    }

    private UserSession<C> open(User user, StoredLogin login, String id) {
        if (closed) {
            throw gone();
        }
        if (sessions.size() >= server.oauth().maxUsers()) {
            sessions.values().stream()
                    .filter(UserSession::isIdle)
                    .findFirst()
                    .orElseThrow(() -> CallException.overloaded(
                            server.name() + " is busy with as many users as \"oauth.maxUsers\" allows",
                            Duration.ofSeconds(1)))
                    .retire(false);
        }
        UserSession<C> session =
                new UserSession<>(this, user, login, id, credentials -> connector.apply(user, credentials));
        sessions.put(user, session);
        unclosed.add(session);
        session.whenClosed().thenRun(() -> unclosed.remove(session));
        session.start();
        return session;
    }

    void retired(User user, UserSession<C> session) {
        sessions.remove(user, session);
    }

    private CompletableFuture<?> signIn(CallContext context, String staleId) {
        String link = logins.linkFor(context, server.name());
        if (link == null || closed) {
            return failedFuture(
                    closed
                            ? gone()
                            : new CallException(
                                    CallException.Kind.REFUSED,
                                    "Each user signs in to " + server.name()
                                            + " in a browser, which takes a bridge that serves HTTP"));
        }
        WaitingCall call = new WaitingCall(context.principal().user(), staleId, new CompletableFuture<>());
        waiting.add(call);
        // The news of a login may have come while the store was being read.
        recheck(call.user()::equals);
        return Futures.attempt(() -> context.listener()
                        .ask(Question.page(
                                "Sign in to " + server.name() + " with your own account.", link, call.signedIn())))
                .handle((answer, failure) -> {
                    waiting.remove(call);
                    if (failure != null && CallException.from(failure).kind() == CallException.Kind.CANNOT_ASK) {
                        throw new CallException(
                                CallException.Kind.REFUSED,
                                "The user must sign in to " + server.name() + " first. Have them open " + link
                                        + " and then call again.");
                    }
                    if (failure != null) {
                        throw CallException.from(failure);
                    }
                    if (!"accept".equals(Json.string(answer, "action"))) {
                        throw declined(server.name());
                    }
                    return true;
                });
    }

    static CallException declined(String name) {
        return new CallException(
                CallException.Kind.DECLINED,
                "The user declined to sign in to " + name
                        + ", so nothing was run. Do not try it again unless the user asks.");
    }

    private CallException gone() {
        return new CallException(CallException.Kind.UNAVAILABLE, server.name() + " has been closed");
    }

    /** Reads these users' logins again: a session whose login is gone ends, and calls that wait for a new one go on. Never fails. */
    CompletableFuture<?> recheck(Predicate<User> concerned) {
        return Futures.all(Stream.concat(
                        sessions.keySet().stream(), waiting.stream().map(WaitingCall::user))
                .filter(concerned)
                .distinct()
                .toList()
                .stream()
                .map(user -> Futures.attempt(
                                () -> logins.vault.login(user, server).readId())
                        .thenAccept(id -> follow(user, id))
                        .exceptionally(unreadable -> null))
                .toList());
    }

    private void follow(User user, String loginId) {
        UserSession<C> session = sessions.get(user);
        if (session != null && !session.loginId().equals(loginId)) {
            session.retire(true);
        }
        for (WaitingCall call : List.copyOf(waiting)) {
            if (call.user().equals(user) && !loginId.isEmpty() && !loginId.equals(call.staleId())) {
                call.signedIn().complete(true);
            }
        }
    }

    void failWaiting(Predicate<User> concerned, CallException failure) {
        List.copyOf(waiting).stream()
                .filter(call -> concerned.test(call.user()))
                .forEach(call -> call.signedIn().completeExceptionally(failure));
    }

    /** For users who may no longer use the bridge. */
    void closeIf(Predicate<User> revoked) {
        failWaiting(revoked, CallException.credentialsExpired());
        Map.copyOf(sessions).forEach((user, session) -> {
            if (revoked.test(user)) {
                session.retire(true);
            }
        });
    }

    CompletableFuture<Void> close() {
        closed = true;
        logins.remove(this);
        failWaiting(any -> true, gone());
        return Futures.all(
                        List.copyOf(unclosed).stream().map(UserSession::close).toList())
                .thenRun(http::close);
    }
}
