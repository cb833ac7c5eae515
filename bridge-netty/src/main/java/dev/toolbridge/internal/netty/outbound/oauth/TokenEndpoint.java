package dev.toolbridge.internal.netty.outbound.oauth;

import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.netty.config.OAuthConfig;
import dev.toolbridge.internal.netty.net.client.BasicAuth;
import dev.toolbridge.internal.netty.net.client.HttpOrigin;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/**
 * Where one client gets tokens for one resource.
 *
 * @param issuer the authorization server that the endpoint and the client belong to
 */
record TokenEndpoint(URI url, String issuer, OAuthClient client, String resource) {
    private static final long MAX_LIFETIME_SECONDS = Duration.ofDays(3650).toSeconds();
    /** Only a code of the usual form is repeated, since an answer may echo what it was sent. */
    private static final Pattern ERROR_CODE =
            Pattern.compile("(invalid|unauthorized|unsupported|access|server|temporarily|bad)_[a-z_]{1,30}");

    /** {@code grant} holds {@code grant_type} and what goes with it. */
    CompletableFuture<TokenResponse> request(Loop loop, OAuthHttp http, OAuthConfig oauth, Map<String, String> grant) {
        Map<String, String> form = new LinkedHashMap<>(grant);
        oauth.resource().addTo(form, resource);
        String secret = requireNonNullElse(client.secret(), requireNonNullElse(oauth.clientSecret(), ""));
        Map<String, String> headers = new HashMap<>();
        if (client.method() == OAuthClient.Method.CLIENT_SECRET_BASIC) {
            String pair = Urls.encode(client.id()) + ":" + Urls.encode(secret);
            headers.put("Authorization", BasicAuth.header(pair));
        } else {
            form.put("client_id", client.id());
        }
        if (client.method() == OAuthClient.Method.CLIENT_SECRET_POST) {
            form.put("client_secret", secret);
        }
        return assertion(loop, oauth.signingKey())
                .thenCompose(assertion -> {
                    form.putAll(assertion);
                    return http.postForm(url, form, headers);
                })
                .thenApply(answer -> read(answer, loop.now()));
    }

    private CompletableFuture<Map<String, String>> assertion(Loop loop, OAuthConfig.@Nullable SigningKey key) {
        if (key == null || client.method() != OAuthClient.Method.PRIVATE_KEY_JWT) {
            return completedFuture(Map.of());
        }
        return loop.offload(() -> Map.of(
                "client_assertion_type",
                "urn:ietf:params:oauth:client-assertion-type:jwt-bearer",
                "client_assertion",
                ClientAssertion.sign(key, client.id(), issuer, loop.now())));
    }

    private TokenResponse read(OAuthHttp.JsonReply answer, Instant now) {
        ObjectNode json = requireNonNullElse(answer.json(), Json.object());
        String access = json.path("access_token").stringValue("");
        String who = "the token endpoint at " + HttpOrigin.of(url).authority();
        if (!answer.reply().isSuccess() || json.hasNonNull("error")) {
            String code = json.path("error").stringValue("");
            if (ERROR_CODE.matcher(code).matches()) {
                throw new OAuthException(who + " refused with " + code + OAuthException.advice(code), code);
            }
            throw new OAuthException(who + " answered " + answer.reply().statusLine()
                    + (answer.reply().status() / 100 == 3
                            ? "; a redirect to another site is not followed"
                            : " and gave no token"));
        }
        if (!TokenResponse.fitsHeader(access)
                || json.path("token_type").stringValue("").equalsIgnoreCase("DPoP")) {
            throw new OAuthException(who + " gave no usable bearer token");
        }
        String refresh = json.path("refresh_token").stringValue("");
        long lifetime = Math.min(json.path("expires_in").asLong(0), MAX_LIFETIME_SECONDS);
        return new TokenResponse(
                access,
                refresh.isEmpty() ? null : refresh,
                lifetime > 0 ? now.plusSeconds(lifetime).truncatedTo(ChronoUnit.MILLIS) : null);
    }
}
