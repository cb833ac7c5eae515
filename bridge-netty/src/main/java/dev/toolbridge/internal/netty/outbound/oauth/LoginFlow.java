package dev.toolbridge.internal.netty.outbound.oauth;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.text.Durations;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.netty.config.OAuthConfig;
import dev.toolbridge.internal.netty.net.NettyLoop;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.QueryStringDecoder;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One login through a browser, from discovery to the token file. Its public methods block, so they are for any thread
 * but the loop, and throw {@link OAuthException}.
 */
public final class LoginFlow {
    /** The login up to where the user takes over. */
    private record Pending(
            AuthorizationRequest request, TokenEndpoint endpoint, List<String> scopes, List<String> stepUpScopes) {}

    private final NettyLoop loop;
    private final ProtectedServer server;
    private final OAuthHttp http;
    private final TokenFile file;
    private final CompletableFuture<Map<String, List<String>>> response = new CompletableFuture<>();
    private final CompletableFuture<Login> outcome = new CompletableFuture<>();
    private volatile @Nullable Pending pending;

    public LoginFlow(NettyLoop loop, ProtectedServer server) {
        this.loop = loop;
        this.server = server;
        this.http = new OAuthHttp(loop, server);
        this.file = new TokenFile(loop, server);
    }

    /**
     * Returns the page to send the user to.
     *
     * @param refusal the headers with which the server refuses a request without a token, if it does
     * @param chosenScopes what the user asks for in place of all others, if not empty
     */
    public URI begin(@Nullable HttpHeaders refusal, List<String> chosenScopes) {
        // Under the lock, so that a file which cannot be written is found out before the user signs in.
        Optional<Login> earlier = await(() -> file.locked(file::read));
        Discovery.Found found =
                await(() -> new Discovery(http, server).find(refusal == null ? null : Challenge.of(refusal)));
        AuthorizationServer authority = found.authority();
        if (!authority.lists("code_challenge_methods_supported", "S256")
                && !server.oauth().assumePkce()) {
            throw new OAuthException(
                    "its authorization server does not offer PKCE with S256, without which a login is not safe; if it only leaves that out of its metadata, set \"oauth.assumePkce\"");
        }
        URI page = authority.endpoint("authorization_endpoint", http);
        URI tokenUrl = authority.endpoint("token_endpoint", http);
        earlier.ifPresent(login -> checkClientBelongs(login, authority));

        List<String> chosen = Scopes.parse(String.join(" ", chosenScopes));
        Optional<Login> continued = earlier.filter(
                login -> chosen.isEmpty() && Urls.isSameIssuer(login.endpoint().issuer(), authority.issuer()));
        List<String> stepUpScopes = continued.map(Login::stepUpScopes).orElse(List.of());
        List<String> scopes = withOfflineAccess(
                chosen.isEmpty() ? Scopes.union(usualScopes(found, continued), stepUpScopes) : chosen, authority);

        URI redirectUri = await(() -> RedirectListener.open(loop, server.oauth().redirectUri(), this::receive));
        OAuthClient client = await(() -> Registration.obtain(http, server.oauth(), authority, redirectUri, scopes));
        TokenEndpoint endpoint = new TokenEndpoint(tokenUrl, authority.issuer(), client, found.resource());
        AuthorizationRequest request = new AuthorizationRequest(authority, redirectUri);
        pending = new Pending(request, endpoint, scopes, stepUpScopes);
        return request.url(page, endpoint, scopes, server.oauth());
    }

    /** A configured client belongs to the authorization server where it first worked, until the config says otherwise. */
    private void checkClientBelongs(Login earlier, AuthorizationServer authority) {
        OAuthConfig oauth = server.oauth();
        if (earlier.endpoint().client().id().equals(oauth.clientId())
                && oauth.issuer() == null
                && !Urls.isSameIssuer(earlier.endpoint().issuer(), authority.issuer())) {
            throw new OAuthException("it has moved to the authorization server " + Excerpt.of(authority.issuer())
                    + "; if \"oauth.clientId\" is registered there, name it in \"oauth.issuer\"");
        }
    }

    private List<String> usualScopes(Discovery.Found found, Optional<Login> continued) {
        List<String> configured = server.oauth().scopes();
        return configured.isEmpty()
                ? Scopes.union(continued.map(Login::scopes).orElse(List.of()), found.scopes())
                : configured;
    }

    /** Alone, it would take the place of the default scopes that a request for none is given. */
    private static List<String> withOfflineAccess(List<String> scopes, AuthorizationServer authority) {
        return !scopes.isEmpty() && authority.lists("scopes_supported", "offline_access")
                ? Scopes.union(scopes, List.of("offline_access"))
                : scopes;
    }

    /** Takes the address that a browser on another machine ended at. Returns false if that is not this login's answer. */
    public boolean paste(String address) {
        return await(() -> completedFuture(receive(address.strip()) != null));
    }

    private @Nullable CompletableFuture<?> receive(String target) {
        Pending asked = pending;
        Map<String, List<String>> parameters;
        try {
            parameters = QueryStringDecoder.builder()
                    .semicolonIsNormalChar(true)
                    .build(target)
                    .parameters();
        } catch (IllegalArgumentException e) {
            return null;
        }
        if (asked == null || !asked.request().isAnsweredBy(parameters)) {
            return null;
        }
        if (response.complete(parameters)) {
            Futures.forward(Futures.attempt(() -> redeem(asked, parameters)), outcome);
        }
        return outcome;
    }

    private CompletableFuture<Login> redeem(Pending asked, Map<String, List<String>> parameters) {
        return asked.endpoint()
                .request(loop, http, server.oauth(), asked.request().grant(parameters))
                .thenApply(tokens -> new Login(
                        server.canonicalUri(), asked.endpoint(), asked.scopes(), asked.stepUpScopes(), tokens))
                .thenCompose(login -> file.locked(() -> file.write(login)));
    }

    /** Waits for the user for at most {@code timeout}, and returns the file that the login is saved in. */
    public Path finish(Duration timeout) {
        await(() -> loop.atMost(timeout, response).thenCompose(over -> {
            if (!response.isDone()) {
                throw new OAuthException("the browser did not come back within " + Durations.format(timeout));
            }
            return outcome;
        }));
        return file.path();
    }

    private <T> T await(Supplier<CompletableFuture<T>> work) {
        return loop.await(() -> Futures.attempt(work).exceptionally(failure -> {
            throw OAuthException.from(failure);
        }));
    }
}
