package dev.toolbridge.internal.netty.outbound.oauth;

import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.netty.config.OAuthConfig;
import java.net.URI;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * Where a login goes, and what it asks for.
 *
 * @param stepUpScopes what calls have lacked under the earlier login
 */
record LoginPlan(Discovery.Found found, URI page, URI tokenUrl, List<String> scopes, List<String> stepUpScopes) {
    /** {@code chosen} is what the user asks for in place of all other scopes, if it is not empty. */
    static LoginPlan of(
            OAuthHttp http, OAuthConfig oauth, Discovery.Found found, Optional<Login> earlier, List<String> chosen) {
        AuthorizationServer authority = found.authority();
        if (!authority.lists("code_challenge_methods_supported", "S256") && !oauth.assumePkce()) {
            throw new OAuthException(
                    "its authorization server does not offer PKCE with S256, without which a login is not safe; if it only leaves that out of its metadata, set \"oauth.assumePkce\"");
        }
        URI page = authority.endpoint("authorization_endpoint", http);
        URI tokenUrl = authority.endpoint("token_endpoint", http);
        earlier.ifPresent(login -> checkClientBelongs(oauth, login, authority));

        Optional<Login> continued = earlier.filter(
                login -> chosen.isEmpty() && Urls.isSameIssuer(login.endpoint().issuer(), authority.issuer()));
        List<String> stepUpScopes = continued.map(Login::stepUpScopes).orElse(List.of());
        List<String> usual = oauth.scopes().isEmpty()
                ? Scopes.union(continued.map(Login::scopes).orElse(List.of()), found.scopes())
                : oauth.scopes();
        return new LoginPlan(
                found,
                page,
                tokenUrl,
                withOfflineAccess(chosen.isEmpty() ? Scopes.union(usual, stepUpScopes) : chosen, authority),
                stepUpScopes);
    }

    /** A configured client belongs to the authorization server where it first worked, until the config says otherwise. */
    private static void checkClientBelongs(OAuthConfig oauth, Login earlier, AuthorizationServer authority) {
        if (earlier.endpoint().client().id().equals(oauth.clientId())
                && oauth.issuer() == null
                && !Urls.isSameIssuer(earlier.endpoint().issuer(), authority.issuer())) {
            throw new OAuthException("it has moved to the authorization server " + Excerpt.of(authority.issuer())
                    + "; if \"oauth.clientId\" is registered there, name it in \"oauth.issuer\"");
        }
    }

    /** Alone, it would take the place of the default scopes that a request for none is given. */
    private static List<String> withOfflineAccess(List<String> scopes, AuthorizationServer authority) {
        return !scopes.isEmpty() && authority.lists("scopes_supported", "offline_access")
                ? Scopes.union(scopes, List.of("offline_access"))
                : scopes;
    }

    LoginPlan withScopes(List<String> exactly) {
        return new LoginPlan(found, page, tokenUrl, exactly, List.of());
    }

    /** Obtains a client that may send the browser back to {@code redirectUri}. */
    CompletableFuture<StartedLogin> start(OAuthHttp http, OAuthConfig oauth, URI redirectUri) {
        AuthorizationServer authority = found.authority();
        return Registration.obtain(http, oauth, authority, redirectUri, scopes)
                .thenApply(client -> new StartedLogin(
                        page,
                        AuthorizationRequest.to(authority, redirectUri),
                        new TokenEndpoint(tokenUrl, authority.issuer(), client, found.resource()),
                        scopes,
                        stepUpScopes));
    }
}
