package dev.toolbridge.internal.netty.inbound.logins;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.internal.core.access.User;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.MalformedJsonException;
import dev.toolbridge.internal.core.text.Secrets;
import dev.toolbridge.internal.netty.access.Authenticator;
import dev.toolbridge.internal.netty.access.IssuerLogin;
import dev.toolbridge.internal.netty.access.LoginLink;
import dev.toolbridge.internal.netty.access.LoginService;
import dev.toolbridge.internal.netty.config.ServerConfig;
import dev.toolbridge.internal.netty.net.client.HttpOrigin;
import dev.toolbridge.internal.netty.net.server.Exchange;
import dev.toolbridge.internal.netty.net.server.HttpError;
import java.net.URI;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Sends a browser on to a source's authorization server once it has proved whose it is. Only then does it get the cookie
 * that the callback demands, so neither a login link nor that server's address is of use to anyone else.
 */
record LoginStart(Supplier<? extends LoginService> logins, Authenticator authenticator, ServerConfig server) {
    /** Starts the cookie of a browser that is on its way to the bridge's own issuer. */
    private static final String AT_ISSUER = "issuer.";

    /** {@code name} and {@code tag} are those of the link that was opened. */
    void begin(Exchange exchange, User user, String name, String tag) {
        String browserSecret = Secrets.randomId();
        LoginPages.then(
                exchange,
                () -> {
                    if (!LoginLink.isFor(tag, name, user)) {
                        throw new HttpError(
                                403,
                                "This link was made for someone else, so nothing was signed in. Use only links that your own app shows you.");
                    }
                    if (logins.get().registersItself(name)) {
                        requireKnownHost(exchange);
                    }
                    return logins.get().begin(user, name, callback(exchange), browserSecret);
                },
                redirect -> {
                    LoginCookie.set(exchange, redirect.state(), browserSecret);
                    LoginPages.redirect(exchange, redirect.url());
                });
    }

    /** Has the issuer of the bridge's JWTs say whose the browser is. It comes back to {@link #resumeFromIssuer}. */
    void askIssuer(Exchange exchange, String name, String tag) {
        LoginPages.then(exchange, () -> issuer().begin(callback(exchange)), request -> {
            ObjectNode kept = Json.object()
                    .put("state", request.state())
                    .put("verifier", request.verifier())
                    .put("name", name)
                    .put("tag", tag);
            LoginCookie.set(
                    exchange,
                    request.state(),
                    AT_ISSUER + Base64.getUrlEncoder().withoutPadding().encodeToString(Json.bytes(kept)));
            LoginPages.redirect(exchange, request.url());
        });
    }

    static boolean isFromIssuer(String cookie) {
        return cookie.startsWith(AT_ISSUER);
    }

    void resumeFromIssuer(Exchange exchange, String cookie, Map<String, List<String>> response) {
        JsonNode kept = read(cookie);
        if (!List.of(kept.path("state").asString("")).equals(response.get("state"))) {
            throw new HttpError(400, "This is not the answer to the login that this browser has started");
        }
        LoginPages.then(
                exchange,
                () -> issuer().finish(callback(exchange), kept.path("verifier").asString(""), response)
                        .thenCompose(authenticator::identify),
                principal -> begin(
                        exchange,
                        principal.user(),
                        kept.path("name").asString(""),
                        kept.path("tag").asString("")));
    }

    private static JsonNode read(String cookie) {
        try {
            return Json.parse(new String(Base64.getUrlDecoder().decode(cookie.substring(AT_ISSUER.length())), UTF_8));
        } catch (IllegalArgumentException | MalformedJsonException e) {
            throw new HttpError(400, "The login's cookie is damaged; open its link again");
        }
    }

    private IssuerLogin issuer() {
        return logins.get().issuer().orElseThrow(() -> new HttpError(404, "The config has no \"jwt.oauth\""));
    }

    private static URI callback(Exchange exchange) {

        String text = exchange.origin() + exchange.pathPrefix() + LoginService.CALLBACK_PATH;
        if (HttpOrigin.tryParse(text) == null) {
            throw new HttpError(400, "The request's Host is not usable");
        }
        return URI.create(text);
    }

    /** A request can claim any host. If the bridge registered that, another user's code could be sent there. */
    private void requireKnownHost(Exchange exchange) {
        HttpOrigin site = HttpOrigin.of(callback(exchange));
        if (server.publicUrl() == null
                && !site.isLoopback()
                && server.allowedHosts().stream()
                        .noneMatch(host ->
                                host.equalsIgnoreCase(site.host()) || host.equalsIgnoreCase(site.authority()))) {
            throw new HttpError(
                    403,
                    "The bridge does not know " + exchange.origin()
                            + " as its own address. Set server.publicUrl, or list the host in server.allowedHosts.");
        }
    }
}
