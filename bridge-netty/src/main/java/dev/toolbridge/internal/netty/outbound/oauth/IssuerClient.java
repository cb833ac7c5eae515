package dev.toolbridge.internal.netty.outbound.oauth;

import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.netty.access.IssuerLogin;
import dev.toolbridge.internal.netty.config.AccessConfig;
import dev.toolbridge.internal.netty.config.OAuthConfig;
import dev.toolbridge.internal.netty.net.NettyLoop;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The bridge as a client of the issuer of its own JWTs. Belongs to the loop. */
final class IssuerClient implements IssuerLogin {
    private static final String NAME = "the bridge";

    private final Loop loop;
    private final ProtectedServer server;
    private final OAuthHttp http;
    private final String audience;
    private final List<String> scopes;
    /** Kept, so that visitors who have proved nothing cannot have it fetched again and again. */
    private @Nullable CompletableFuture<AuthorizationServer> metadata;

    IssuerClient(NettyLoop loop, AccessConfig.Jwt jwt, OAuthConfig oauth) {
        this.loop = loop;
        this.server = new ProtectedServer(NAME, URI.create(jwt.issuer()), Map.of(), null, oauth);
        this.http = new OAuthHttp(loop, server);
        this.audience = jwt.audience();
        List<String> wanted = Scopes.union(jwt.scopes(), oauth.scopes());
        this.scopes = wanted.isEmpty() ? List.of("openid") : wanted;
    }

    @Override
    public CompletableFuture<Request> begin(URI callback) {
        return Logins.explained(NAME, () -> start(callback))
                .thenApply(login -> new Request(
                        login.url(server.oauth()),
                        login.request().state(),
                        login.request().verifier()));
    }

    @Override
    public CompletableFuture<String> finish(URI callback, String verifier, Map<String, List<String>> response) {
        return Logins.explained(
                        NAME,
                        () -> start(callback)
                                .thenCompose(login -> login.endpoint()
                                        .request(
                                                loop,
                                                http,
                                                server.oauth(),
                                                login.request()
                                                        .withVerifier(verifier)
                                                        .grant(response))))
                .thenApply(TokenResponse::access);
    }

    private CompletableFuture<StartedLogin> start(URI callback) {
        if (metadata == null || metadata.isCompletedExceptionally()) {
            metadata = new Discovery(http, server).requireMetadata(server.url().toString());
        }
        return metadata.thenCompose(authority -> LoginPlan.of(
                        http,
                        server.oauth(),
                        new Discovery.Found(authority, audience, scopes),
                        Optional.empty(),
                        List.of())
                .withScopes(scopes)
                .start(http, server.oauth(), callback));
    }

    void close() {
        http.close();
    }
}
