package dev.toolbridge.internal.netty.outbound.oauth;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.core.call.Loop;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The tokens of a user's login, which it refreshes. Whatever needs the user fails with {@link ProtectedServer#needsLogin}. */
final class UserGrant implements Grant {
    private static final Logger log = LoggerFactory.getLogger(UserGrant.class);
    private static final Set<String> FINAL_REFUSALS = Set.of(
            "invalid_grant",
            "invalid_client",
            "unauthorized_client",
            "unsupported_grant_type",
            "invalid_scope",
            "invalid_target",
            "bad_refresh_token");

    private final Loop loop;
    private final OAuthHttp http;
    private final ProtectedServer server;
    private final LoginStorage file;
    private @Nullable Login login;
    /** The file's tokens when it was last read or written. Ours differ if they could not be saved, or have been refused. */
    private @Nullable TokenResponse onFile;

    UserGrant(Loop loop, OAuthHttp http, ProtectedServer server, LoginStorage file) {
        this.loop = loop;
        this.http = http;
        this.server = server;
        this.file = file;
    }

    @Override
    public @Nullable TokenResponse tokens() {
        return login == null ? null : login.tokens();
    }

    @Override
    public CompletableFuture<?> reload() {
        return file.read().thenAccept(stored -> {
            Login read = stored.filter(found -> found.suits(server.oauth())).orElse(null);
            login = read != null && login != null && read.tokens().equals(onFile) ? read.with(login.tokens()) : read;
            onFile = read == null ? null : read.tokens();
        });
    }

    @Override
    public boolean canRenew() {
        return login != null && login.tokens().refresh() != null;
    }

    @Override
    public CompletableFuture<?> renew(@Nullable Challenge challenge) {
        Login known = login;
        if (known == null) {
            boolean surelyOAuth =
                    server.oauth().written() || (challenge != null && challenge.resourceMetadata() != null);
            throw server.needsLogin(
                    surelyOAuth
                            ? "it needs a login"
                            : "it answered HTTP 401 Unauthorized, so it needs other credentials in \"headers\" or a login");
        }
        if (!canRenew()) {
            throw server.needsLogin("its login has expired");
        }
        return checkIssuer(known, challenge)
                .thenCompose(same -> file.locked(() -> reload().thenCompose(read ->
                        // Another bridge may have refreshed while we waited for the lock.
                        login != null && login.tokens().equals(known.tokens())
                                ? refresh(login)
                                : completedFuture(true))));
    }

    /** A refusal may mean that the server has moved to another authorization server, whose tokens alone it may be sent. */
    private CompletableFuture<?> checkIssuer(Login known, @Nullable Challenge challenge) {
        URI configured = server.oauth().issuer();
        // The server may list the configured issuer under another URL.
        if (challenge == null
                || (configured != null
                        && Urls.isSameIssuer(
                                configured.toString(), known.endpoint().issuer()))) {
            return completedFuture(null);
        }
        return new Discovery(http, server).resource(challenge).handle((resource, failure) -> {
            if (failure == null && !resource.accepts(known.endpoint().issuer())) {
                login = known.with(known.tokens().withRefresh(null));
                throw server.needsLogin("it has moved to another authorization server");
            }
            return true;
        });
    }

    private CompletableFuture<Boolean> refresh(Login old) {
        String refreshToken = requireNonNull(old.tokens().refresh());
        return old.endpoint()
                .request(
                        loop,
                        http,
                        server.oauth(),
                        Map.of("grant_type", "refresh_token", "refresh_token", refreshToken))
                .exceptionallyCompose(failure -> {
                    OAuthException cause = OAuthException.from(failure);
                    if (cause.code() == null || !FINAL_REFUSALS.contains(cause.code())) {
                        return failedFuture(
                                new OAuthException("its login could not be refreshed: " + cause.getMessage()));
                    }
                    login = old.with(old.tokens().withRefresh(null));
                    return failedFuture(server.needsLogin("its login has expired (" + cause.code() + ")"));
                })
                .thenCompose(
                        fresh -> save(old.with(fresh.refresh() == null ? fresh.withRefresh(refreshToken) : fresh)));
    }

    /** The old refresh token may be spent, so the new tokens are used even if they cannot be saved. */
    private CompletableFuture<Boolean> save(Login changed) {
        return file.write(changed).handle((written, failure) -> {
            login = changed;
            if (failure == null) {
                onFile = changed.tokens();
            } else {
                log.warn("{}: {}", server.name(), OAuthException.from(failure).getMessage());
            }
            return true;
        });
    }

    /** The scopes go to the next login through the file, so that the server's text is never part of a command. */
    @Override
    public CompletableFuture<?> stepUp(Challenge challenge) {
        Login known = login;
        if (known == null) {
            return renew(challenge);
        }
        List<String> demanded = challenge.scopes();
        if (known.scopes().containsAll(demanded)) {
            throw new OAuthException("it wants " + Scopes.describe(demanded) + ", which the login was not granted; "
                    + "check the account's rights and \"oauth.scopes\", then log in again");
        }
        CompletableFuture<?> noted = known.stepUpScopes().containsAll(demanded)
                ? completedFuture(null)
                : file.locked(() -> reload().thenCompose(
                                read -> login == null ? completedFuture(true) : save(login.demanding(demanded))));
        return noted.thenRun(() -> {
            throw server.needsLogin("it needs a login with " + Scopes.describe(demanded));
        });
    }

    @Override
    public OAuthException refusedOutright() {
        return server.needsLogin("it refuses the login's token");
    }
}
