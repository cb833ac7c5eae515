package dev.toolbridge.internal.netty.outbound.oauth;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.netty.config.OAuthConfig;
import java.net.URI;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.util.List;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * A user's login to one server, as the token file or the store holds it.
 *
 * @param server the canonical URI of the only server that may be sent the tokens
 * @param scopes what the login asked for
 * @param stepUpScopes what the server has demanded besides, for the next login to ask for
 */
record Login(
        String server, TokenEndpoint endpoint, List<String> scopes, List<String> stepUpScopes, TokenResponse tokens) {
    static final int VERSION = 1;

    Login with(TokenResponse renewed) {
        return new Login(server, endpoint, scopes, stepUpScopes, renewed);
    }

    Login demanding(List<String> more) {
        return new Login(server, endpoint, scopes, Scopes.union(stepUpScopes, more), tokens);
    }

    /** Whether the login was made with the client and the issuer that the config names now. */
    boolean suits(OAuthConfig oauth) {
        return (oauth.clientId() == null
                        || oauth.clientId().equals(endpoint.client().id()))
                && (oauth.issuer() == null || Urls.isSameIssuer(oauth.issuer().toString(), endpoint.issuer()));
    }

    static ObjectNode write(TokenEndpoint endpoint, ObjectNode json) {
        return json.put("resource", endpoint.resource())
                .put("issuer", endpoint.issuer())
                .put("tokenEndpoint", endpoint.url().toString())
                .put("clientId", endpoint.client().id())
                .put("clientSecret", endpoint.client().secret())
                .put("clientAuthentication", endpoint.client().method().label());
    }

    ObjectNode toJson() {
        ObjectNode json = write(endpoint, Json.object().put("version", VERSION).put("server", server));
        scopes.forEach(json.putArray("scopes")::add);
        stepUpScopes.forEach(json.putArray("stepUpScopes")::add);
        return json.put("accessToken", tokens.access())
                .put("refreshToken", tokens.refresh())
                .put(
                        "expiresAt",
                        tokens.expiresAt() == null ? null : tokens.expiresAt().toString());
    }

    static TokenEndpoint readEndpoint(JsonNode json) {
        OAuthClient client = new OAuthClient(
                text(json, "clientId"),
                required("clientAuthentication", OAuthClient.Method.of(Json.string(json, "clientAuthentication"))),
                Json.string(json, "clientSecret"));
        URI url = required("tokenEndpoint", Urls.parse(Json.string(json, "tokenEndpoint")));
        return new TokenEndpoint(url, text(json, "issuer"), client, text(json, "resource"));
    }

    /** Throws {@link IllegalArgumentException}, naming the field but never its value. */
    static Login fromJson(JsonNode json) {
        TokenEndpoint endpoint = readEndpoint(json);
        String access = text(json, "accessToken");
        return new Login(
                text(json, "server"),
                endpoint,
                Scopes.read(json.path("scopes")),
                Scopes.read(json.path("stepUpScopes")),
                new TokenResponse(
                        required("accessToken", TokenResponse.fitsHeader(access) ? access : null),
                        Json.string(json, "refreshToken"),
                        expiry(json)));
    }

    private static @Nullable Instant expiry(JsonNode json) {
        try {
            return json.hasNonNull("expiresAt") ? Instant.parse(text(json, "expiresAt")) : null;
        } catch (DateTimeParseException e) {
            return required("expiresAt", null);
        }
    }

    private static String text(JsonNode json, String field) {
        return required(field, Json.string(json, field));
    }

    private static <T> T required(String field, @Nullable T value) {
        if (value == null) {
            throw new IllegalArgumentException("it has no valid \"" + field + "\"");
        }
        return value;
    }
}
