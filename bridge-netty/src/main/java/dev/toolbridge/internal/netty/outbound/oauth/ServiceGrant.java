package dev.toolbridge.internal.netty.outbound.oauth;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.core.text.SavedText;
import dev.toolbridge.internal.netty.config.OAuthConfig;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Tokens that the bridge gets in its own name, by client credentials or a JWT. They are kept in memory only. */
final class ServiceGrant implements Grant {
    private final Loop loop;
    private final OAuthHttp http;
    private final ProtectedServer server;
    private final OAuthConfig oauth;
    /** Once an authorization server has accepted the credentials, no other is shown them. */
    private @Nullable TokenEndpoint endpoint;

    private @Nullable TokenResponse tokens;
    private List<String> scopes;

    ServiceGrant(Loop loop, OAuthHttp http, ProtectedServer server) {
        this.loop = loop;
        this.http = http;
        this.server = server;
        this.oauth = server.oauth();
        this.scopes = oauth.scopes();
    }

    @Override
    public @Nullable TokenResponse tokens() {
        return tokens;
    }

    @Override
    public boolean canRenew() {
        return endpoint != null || oauth.issuer() != null || oauth.tokenUrl() != null;
    }

    @Override
    public CompletableFuture<?> renew(@Nullable Challenge challenge) {
        if (challenge == null && endpoint != null) {
            return request(endpoint, scopes);
        }
        return locate(challenge).thenCompose(found -> {
            AuthorizationServer authority = found.authority();
            if (endpoint != null && !Urls.isSameIssuer(endpoint.issuer(), authority.issuer())) {
                throw new OAuthException("it has moved to the authorization server " + Excerpt.of(authority.issuer())
                        + "; if the credentials are good there, name it in \"oauth.issuer\"");
            }
            URI url = oauth.tokenUrl() != null ? oauth.tokenUrl() : authority.endpoint("token_endpoint", http);
            return request(
                    new TokenEndpoint(
                            url, authority.issuer(), OAuthClient.configured(oauth, authority), found.resource()),
                    oauth.scopes().isEmpty() ? Scopes.union(scopes, found.scopes()) : scopes);
        });
    }

    private CompletableFuture<Discovery.Found> locate(@Nullable Challenge challenge) {
        if (oauth.tokenUrl() == null) {
            return new Discovery(http, server).find(challenge);
        }
        AuthorizationServer given = new AuthorizationServer(
                requireNonNullElse(oauth.issuer(), oauth.tokenUrl()).toString(), Json.object());
        return completedFuture(
                new Discovery.Found(given, server.canonicalUri(), challenge == null ? List.of() : challenge.scopes()));
    }

    @Override
    public CompletableFuture<?> stepUp(Challenge challenge) {
        if (scopes.containsAll(challenge.scopes())) {
            throw new OAuthException(
                    "it wants " + Scopes.describe(challenge.scopes()) + ", which the client was not granted");
        }
        return request(requireNonNull(endpoint), Scopes.union(scopes, challenge.scopes()));
    }

    private CompletableFuture<?> request(TokenEndpoint target, List<String> wanted) {
        return grant().thenCompose(grant -> {
                    Map<String, String> form = new LinkedHashMap<>(grant);
                    if (!wanted.isEmpty()) {
                        form.put("scope", String.join(" ", wanted));
                    }
                    return target.request(loop, http, oauth, form);
                })
                .thenAccept(obtained -> {
                    tokens = obtained;
                    endpoint = target;
                    scopes = wanted;
                });
    }

    /** An assertion is read each time, since platforms replace the file before it expires. */
    private CompletableFuture<Map<String, String>> grant() {
        Path file = oauth.assertionFile();
        if (file == null) {
            return completedFuture(Map.of("grant_type", "client_credentials"));
        }
        return loop.offload(() -> {
            try {
                return Map.of(
                        "grant_type",
                        "urn:ietf:params:oauth:grant-type:jwt-bearer",
                        "assertion",
                        SavedText.decode(Files.readAllBytes(file)).strip());
            } catch (IOException | IllegalArgumentException e) {
                throw new OAuthException("cannot read \"oauth.assertionFile\"");
            }
        });
    }

    @Override
    public OAuthException refusedOutright() {
        return new OAuthException("it refuses the token that its authorization server has just issued");
    }
}
