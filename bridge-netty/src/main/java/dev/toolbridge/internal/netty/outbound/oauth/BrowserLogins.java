package dev.toolbridge.internal.netty.outbound.oauth;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.internal.core.access.User;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Digests;
import dev.toolbridge.internal.netty.access.LoginService;
import java.net.URI;
import java.security.MessageDigest;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Logins while their browsers are at an authorization server. They are kept in the store, so that any replica can take
 * the answer. Belongs to the loop.
 */
final class BrowserLogins {
    /** For one user, within {@link LoginService#TIME_TO_SIGN_IN}. Each takes an entry, and may register a client. */
    private static final int MAX_ATTEMPTS = 20;

    record AnsweredLogin(User user, UserSessions<?> sessions, StartedLogin login) {}

    private final LoginVault vault;

    BrowserLogins(LoginVault vault) {
        this.vault = vault;
    }

    CompletableFuture<LoginService.Redirect> begin(
            User user, UserSessions<?> sessions, URI callback, String browserSecret) {
        ProtectedServer server = sessions.server;
        OAuthHttp http = sessions.http;
        return vault.store
                .add("quota:v1:logins:" + user.id(), 1, LoginService.TIME_TO_SIGN_IN)
                .thenCompose(count -> {
                    if (count.value() > MAX_ATTEMPTS) {
                        throw CallException.overloaded("Too many logins have been started", count.resetsIn());
                    }
                    return vault.login(user, server).read();
                })
                .thenCompose(earlier -> new Discovery(http, server)
                        .find(sessions.challenge())
                        .thenCompose(found -> LoginPlan.of(http, server.oauth(), found, earlier, List.of())
                                .start(http, server.oauth(), callback)))
                .thenCompose(login -> {
                    String entry = entry(login.request().state());
                    ObjectNode value = Json.object()
                            .put("version", StoredLogin.VERSION)
                            .put("user", user.id())
                            .put("source", server.name())
                            .put(
                                    "encrypted",
                                    vault.key(user, server)
                                            .encrypt(login.toJson().put("browser", browserSecret), entry));
                    return vault.store
                            .put(entry, Json.bytes(value), LoginService.TIME_TO_SIGN_IN)
                            .thenApply(stored -> new LoginService.Redirect(
                                    login.url(server.oauth()), login.request().state()));
                });
    }

    /**
     * The attempt that {@code response} answers. It is spent even if another browser brings the answer, so that a code for
     * someone else's account is of no use to whoever started it.
     */
    CompletableFuture<AnsweredLogin> resume(
            Map<String, List<String>> response, String browserSecret, Function<String, UserSessions<?>> servers) {
        String entry = entry(AuthorizationRequest.single(response, "state"));
        return vault.store.get(entry).thenCompose(value -> {
            JsonNode stored = value.flatMap(StoredLogin::envelope).orElseThrow(BrowserLogins::notOpen);
            return vault.store.remove(entry).thenApply(spent -> {
                User user = vault.user(stored.path("user").asString(""));
                UserSessions<?> sessions = servers.apply(stored.path("source").asString(""));
                JsonNode login = vault.key(user, sessions.server)
                        .decrypt(stored.path("encrypted").asString(""), entry)
                        .orElseThrow(BrowserLogins::notOpen);
                if (!MessageDigest.isEqual(
                        browserSecret.getBytes(UTF_8),
                        login.path("browser").asString().getBytes(UTF_8))) {
                    throw new CallException(
                            CallException.Kind.DECLINED,
                            "This login was started in another browser, so nothing was signed in. If someone sent you here, do not pass this page's address on.");
                }
                return new AnsweredLogin(user, sessions, StartedLogin.fromJson(login));
            });
        });
    }

    private static CallException notOpen() {
        return new CallException(
                CallException.Kind.INVALID_ARGUMENTS, "This login has ended or has expired. Open its link again.");
    }

    private static String entry(String state) {
        return "login-attempt:v1:" + Digests.sha256Hex(state);
    }
}
