package dev.toolbridge.internal.netty.outbound.oauth;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.internal.core.text.Digests;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.core.text.Secrets;
import dev.toolbridge.internal.netty.config.OAuthConfig;
import java.net.URI;
import java.security.MessageDigest;
import java.util.Base64;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * One trip through the user's browser, with what it takes to check the answer.
 *
 * @param verifier that of PKCE
 * @param promisesIssuer whether the authorization server says that it names itself in every answer
 */
record AuthorizationRequest(String state, String verifier, String issuer, boolean promisesIssuer, URI redirectUri) {
    private static final Base64.Encoder BASE64_URL = Base64.getUrlEncoder().withoutPadding();

    static AuthorizationRequest to(AuthorizationServer authority, URI redirectUri) {
        return new AuthorizationRequest(
                Secrets.randomId(),
                BASE64_URL.encodeToString(Secrets.randomBytes(32)),
                authority.issuer(),
                authority.says("authorization_response_iss_parameter_supported"),
                redirectUri);
    }

    AuthorizationRequest withVerifier(String other) {
        return new AuthorizationRequest(state, other, issuer, promisesIssuer, redirectUri);
    }

    URI url(URI page, TokenEndpoint endpoint, List<String> scopes, OAuthConfig oauth) {
        Map<String, String> query = new LinkedHashMap<>();
        query.put("response_type", "code");
        query.put("client_id", endpoint.client().id());
        query.put("redirect_uri", redirectUri.toString());
        query.put("state", state);
        query.put("code_challenge", BASE64_URL.encodeToString(HexFormat.of().parseHex(Digests.sha256Hex(verifier))));
        query.put("code_challenge_method", "S256");
        oauth.resource().addTo(query, endpoint.resource());
        if (!scopes.isEmpty()) {
            query.put("scope", String.join(" ", scopes));
        }
        // An OpenID provider ignores offline_access without it, and gives no refresh token, even if openid is not asked
        // for.
        if (scopes.contains("offline_access")) {
            query.put("prompt", "consent");
        }
        query.putAll(oauth.authorizationParameters());
        return URI.create(page.toASCIIString()
                + (page.getRawQuery() == null ? "?" : "&")
                + Urls.form(query).replace("+", "%20"));
    }

    boolean isAnsweredBy(Map<String, List<String>> response) {
        return MessageDigest.isEqual(
                state.getBytes(UTF_8), single(response, "state").getBytes(UTF_8));
    }

    /** The grant to redeem. The issuer is checked first (RFC 9207), since not even an error is to be believed without it. */
    Map<String, String> grant(Map<String, List<String>> response) {
        if (response.containsKey("iss") ? !single(response, "iss").equals(issuer) : promisesIssuer) {
            throw new OAuthException(
                    "the browser's answer does not name " + Excerpt.of(issuer) + " as its issuer, so it is not used");
        }
        String code = single(response, "code");
        if (response.containsKey("error") || code.isEmpty()) {
            String why = (single(response, "error") + " " + single(response, "error_description")).strip();
            throw new OAuthException("the authorization server "
                    + (why.isEmpty()
                            ? "sent no code"
                            : "refused: " + Excerpt.of(why) + OAuthException.advice(single(response, "error"))));
        }
        return Map.of(
                "grant_type",
                "authorization_code",
                "code",
                code,
                "code_verifier",
                verifier,
                "redirect_uri",
                redirectUri.toString());
    }

    /** Empty unless the parameter is there exactly once. */
    static String single(Map<String, List<String>> response, String name) {
        List<String> values = response.getOrDefault(name, List.of());
        return values.size() == 1 ? values.get(0) : "";
    }

    @Override
    public String toString() {
        return "AuthorizationRequest[" + issuer + "]";
    }
}
