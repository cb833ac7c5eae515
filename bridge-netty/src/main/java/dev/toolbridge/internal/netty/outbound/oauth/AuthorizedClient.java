package dev.toolbridge.internal.netty.outbound.oauth;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.netty.net.JsonLimits;
import dev.toolbridge.internal.netty.net.NettyLoop;
import dev.toolbridge.internal.netty.net.client.CallSender;
import dev.toolbridge.internal.netty.net.client.ClientRequest;
import dev.toolbridge.internal.netty.net.client.ClientResponse;
import dev.toolbridge.internal.netty.net.client.Connector;
import dev.toolbridge.internal.netty.net.client.Credentials;
import dev.toolbridge.internal.netty.net.client.HttpClient;
import io.netty.handler.codec.http.HttpResponse;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** An HTTP client for one service, whose requests carry OAuth tokens if the config has an {@code oauth} for it. Belongs to the loop. */
public final class AuthorizedClient implements CallSender {
    private final HttpClient http;
    private final @Nullable Authorizer authorizer;

    private final @Nullable UserSessions<UserClient> users;

    private AuthorizedClient(
            HttpClient http, @Nullable Authorizer authorizer, @Nullable UserSessions<UserClient> users) {
        this.users = users;
        this.http = http;
        this.authorizer = authorizer;
    }

    public static AuthorizedClient withoutTokens(NettyLoop loop, JsonLimits limits, @Nullable Path caFile) {
        return with(loop, limits, caFile, null);
    }

    /** With credentials that someone else keeps up. */
    public static AuthorizedClient with(
            NettyLoop loop, JsonLimits limits, @Nullable Path caFile, @Nullable Credentials credentials) {
        return new AuthorizedClient(new HttpClient(loop, new Connector(loop, caFile), limits, credentials), null, null);
    }

    /** Under {@code perUser}, only calls carry tokens: each that of its caller. */
    public static AuthorizedClient of(
            NettyLoop loop, JsonLimits limits, ProtectedServer server, Supplier<Logins> logins) {
        if (!server.oauth().perUser()) {
            return of(loop, limits, server);
        }
        Connector connector = new Connector(loop, server.caFile());
        return new AuthorizedClient(
                new HttpClient(loop, connector, limits),
                null,
                new UserSessions<>(
                        logins.get(),
                        server,
                        UserSessions.IDLE_TIMEOUT,
                        (user, credentials) -> new UserClient(new HttpClient(loop, connector, limits, credentials))));
    }

    public static AuthorizedClient of(NettyLoop loop, JsonLimits limits, ProtectedServer server) {
        Authorizer authorizer = Authorizer.shared(loop, server, new NoSession());
        return new AuthorizedClient(
                new HttpClient(loop, new Connector(loop, server.caFile()), limits, new Eager(authorizer)),
                authorizer,
                null);
    }

    /** For requests that are no caller's. */
    public HttpClient http() {
        return http;
    }

    @Override
    public CompletableFuture<ClientResponse> fetch(ClientRequest request, CallContext context) {
        request.onBehalfOf(context.memory());
        return users == null
                ? http.fetch(request, context.cancellation())
                : users.use(context, own -> own.http().fetch(request, context.cancellation()));
    }

    /** Why no token can be had, if that can be known before a request. Never fails. */
    public CompletableFuture<Optional<String>> problem() {
        return authorizer == null
                ? completedFuture(Optional.empty())
                : authorizer
                        .requireToken()
                        .handle((done, failure) -> Optional.ofNullable(failure)
                                .map(cause -> OAuthException.from(cause).getMessage()));
    }

    public CompletableFuture<Void> close() {
        http.close();
        if (users != null) {
            return users.close();
        }
        return authorizer == null ? completedFuture(null) : authorizer.close();
    }

    private record UserClient(HttpClient http) implements UserSession.Connection {
        @Override
        public CompletableFuture<Void> close() {
            http.close();
            return completedFuture(null);
        }
    }

    /** Unlike an MCP server, a service need not answer 401 to a request without a token, so that is not waited for. */
    private record Eager(Authorizer authorizer) implements Credentials {
        @Override
        public CompletableFuture<String> authorization() {
            return authorizer
                    .requireToken()
                    .handle((done, failure) -> true)
                    .thenCompose(tried -> authorizer.authorization());
        }

        @Override
        public @Nullable CompletableFuture<?> review(HttpResponse response, String sent, int repeats) {
            return authorizer.review(response, sent, repeats);
        }
    }

    /** Each request stands alone and reports its own refusal, so there is nothing to close or open again. */
    private static final class NoSession implements Authorizer.AccessObserver {}
}
