package dev.toolbridge.internal.netty.outbound.oauth;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.core.access.User;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Caller;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.source.Offering;
import dev.toolbridge.internal.core.source.PersonalSource;
import dev.toolbridge.internal.core.source.Source;
import dev.toolbridge.internal.netty.net.client.Credentials;
import io.netty.handler.codec.http.HttpResponse;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/**
 * A server that lists and runs its tools for each user, over a connection of that user's own. One more connection, without
 * a token, finds out what users who have not signed in can be shown. Belongs to the loop.
 */
public final class PerUserSource implements PersonalSource {
    private static final Offering ONLY_LOGIN = Offering.ofTools(List.of(LOGIN));

    private final String name;
    private final Function<Credentials, Source> sources;
    private final UserSessions<UserConnection> sessions;
    private @Nullable UserListener users;
    private @Nullable Anonymous anonymous;

    /** {@code idleTimeout} is for a source that keeps its callers' state for longer than users' connections usually last. */
    public PerUserSource(
            Logins logins, ProtectedServer server, Duration idleTimeout, Function<Credentials, Source> sources) {
        this.name = server.name();
        this.sources = sources;
        this.sessions = new UserSessions<>(
                logins, server, Collections.max(List.of(idleTimeout, UserSessions.IDLE_TIMEOUT)), UserConnection::new);
    }

    @Override
    public void reportTo(UserListener listener) {
        users = listener;
    }

    @Override
    public void start(Listener listener) {
        anonymous = new Anonymous(listener);
        anonymous.source.start(anonymous);
    }

    @Override
    public CompletableFuture<?> connect(User user) {
        return sessions.find(user)
                .thenCompose(session -> session.map(UserSession::listable)
                        .orElse(completedFuture(null))
                        .thenApply(listable -> true))
                .exceptionally(unavailable -> false);
    }

    @Override
    public CompletableFuture<?> signIn(CallContext context) {
        return sessions.use(context, own -> completedFuture(true));
    }

    @Override
    public CompletableFuture<ToolResult> call(Tool tool, ObjectNode arguments, CallContext context) {
        return sessions.use(
                context,
                own -> LOGIN.equals(tool)
                        ? completedFuture(ToolResult.text(
                                "The user is signed in to " + name + ". Its tools are in the next list of tools."))
                        : own.source.call(tool, arguments, context));
    }

    @Override
    public CompletableFuture<ObjectNode> fetch(Fetch what, ObjectNode params, CallContext context) {
        return sessions.use(context, own -> own.source.fetch(what, params, context));
    }

    @Override
    public CompletableFuture<Void> watch(String uri, Caller caller, Cancellation until, Consumer<ObjectNode> updates) {
        return sessions.use(
                CallContext.of(caller, until),
                own -> own.source.watch(uri, caller, until, updates).thenRun(() -> {
                    own.watches++;
                    until.onCancel(cause -> own.watches--);
                }));
    }

    @Override
    public void revalidate() {
        if (anonymous != null && anonymous.closed == null) {
            anonymous.source.revalidate();
        }
    }

    @Override
    public CompletableFuture<Void> close() {
        return CompletableFuture.allOf(sessions.close(), anonymous == null ? completedFuture(null) : anonymous.close());
    }

    /** Only lists. No call ever goes through it. */
    private final class Anonymous implements Credentials, Listener {
        final Source source = sources.apply(this);

        @Nullable
        CompletableFuture<Void> closed;

        private final Listener listener;
        private boolean refused;

        Anonymous(Listener listener) {
            this.listener = listener;
        }

        @Override
        public CompletableFuture<String> authorization() {
            return completedFuture("");
        }

        @Override
        public @Nullable CompletableFuture<?> review(HttpResponse response, String sent, int repeats) {
            int status = response.status().code();
            if (status == 401 || status == 403) {
                refused = true;
                sessions.challenged(Challenge.of(response.headers()));
            }
            return null;
        }

        /** A host must not keep this list, which a login may change at any time. */
        @Override
        public void offer(Offering offered) {
            refused = false;
            if (closed == null) {
                listener.offer((offered.tools().isEmpty() ? offered.withTools(ONLY_LOGIN.tools()) : offered)
                        .withoutFreshness());
            }
        }

        @Override
        public void fail(String reason) {
            if (closed == null && refused) {
                listener.offer(ONLY_LOGIN);
                close();
            } else if (closed == null) {
                listener.fail(reason);
            }
        }

        CompletableFuture<Void> close() {
            if (closed == null) {
                // In a later turn, since the source may be in the middle of reporting.
                closed = completedFuture(true).thenComposeAsync(now -> source.close(), sessions.logins.loop);
            }
            return closed;
        }
    }

    private final class UserConnection implements UserSession.Connection, Listener {
        final Source source;
        int watches;

        private final User user;
        private final CompletableFuture<Boolean> listed = new CompletableFuture<>();
        private boolean retired;

        UserConnection(User user, Credentials credentials) {
            this.user = user;
            this.source = sources.apply(credentials);
        }

        @Override
        public CompletableFuture<?> open() {
            source.start(this);
            return listed;
        }

        @Override
        public void offer(Offering offering) {
            if (!retired) {
                requireNonNull(users).offer(user, offering);
            }
            listed.complete(true);
        }

        /** Once it has worked, each call reports its own failure. One user's trouble is not the source's. */
        @Override
        public void fail(String reason) {
            listed.completeExceptionally(
                    new CallException(CallException.Kind.UNAVAILABLE, name + " is unavailable: " + reason));
        }

        @Override
        public void revalidate() {
            if (listed.isDone()) {
                source.revalidate();
            }
        }

        @Override
        public void retire(boolean signedOut) {
            retired = true;
            requireNonNull(users).withdraw(user, signedOut);
        }

        @Override
        public boolean isWatched() {
            return watches > 0;
        }

        @Override
        public CompletableFuture<Void> close() {
            return source.close();
        }
    }
}
