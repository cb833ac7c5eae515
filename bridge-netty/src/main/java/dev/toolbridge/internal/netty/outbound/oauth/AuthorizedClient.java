package dev.toolbridge.internal.netty.outbound.oauth;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.netty.net.JsonLimits;
import dev.toolbridge.internal.netty.net.NettyLoop;
import dev.toolbridge.internal.netty.net.client.Connector;
import dev.toolbridge.internal.netty.net.client.Credentials;
import dev.toolbridge.internal.netty.net.client.HttpClient;
import io.netty.handler.codec.http.HttpResponse;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** An HTTP client for one service, whose requests carry OAuth tokens if the config has an {@code oauth} for it. Belongs to the loop. */
public final class AuthorizedClient {
    private final HttpClient http;
    private final @Nullable Authorizer authorizer;

    private AuthorizedClient(HttpClient http, @Nullable Authorizer authorizer) {
        this.http = http;
        this.authorizer = authorizer;
    }

    public static AuthorizedClient withoutTokens(NettyLoop loop, JsonLimits limits, @Nullable Path caFile) {
        return new AuthorizedClient(new HttpClient(loop, new Connector(loop, caFile), limits), null);
    }

    public static AuthorizedClient of(NettyLoop loop, JsonLimits limits, ProtectedServer server) {
        Authorizer authorizer = new Authorizer(loop, server, new NoSession());
        return new AuthorizedClient(
                new HttpClient(loop, new Connector(loop, server.caFile()), limits, new Eager(authorizer)), authorizer);
    }

    public HttpClient http() {
        return http;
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
        return authorizer == null ? completedFuture(null) : authorizer.close();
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
    private static final class NoSession implements Authorizer.AccessObserver {
        @Override
        public void lockedOut(String reason, boolean entirely) {}

        @Override
        public void admitted() {}

        @Override
        public void loggedIn() {}
    }
}
