package dev.toolbridge.internal.netty.outbound.oauth;

import dev.toolbridge.internal.core.json.Json;
import java.net.URI;
import tools.jackson.databind.node.ObjectNode;

/**
 * An authorization server's metadata (RFC 8414), whose issuer has been checked.
 *
 * @param issuer as the server itself spells it
 */
record AuthorizationServer(String issuer, ObjectNode metadata) {
    /** The endpoints that MCP 2025-03-26 prescribes for a server with no metadata. That revision requires PKCE. */
    static AuthorizationServer atDefaultPaths(String origin) {
        return new AuthorizationServer(
                origin,
                Json.object()
                        .put("authorization_endpoint", origin + "/authorize")
                        .put("token_endpoint", origin + "/token")
                        .put("registration_endpoint", origin + "/register")
                        .set("code_challenge_methods_supported", Json.array().add("S256")));
    }

    URI endpoint(String name, OAuthHttp http) {
        return http.checkedUrl(Json.string(metadata, name), "authorization server's " + name);
    }

    boolean lists(String list, String value) {
        return metadata.path(list).valueStream().anyMatch(listed -> value.equals(listed.stringValue("")));
    }

    boolean says(String flag) {
        return metadata.path(flag).booleanValue(false);
    }

    boolean takes(OAuthClient.Method method) {
        return lists("token_endpoint_auth_methods_supported", method.label());
    }

    /** How to present a client secret. Basic is the default of RFC 8414. */
    OAuthClient.Method secretMethod() {
        return takes(OAuthClient.Method.CLIENT_SECRET_POST) && !takes(OAuthClient.Method.CLIENT_SECRET_BASIC)
                ? OAuthClient.Method.CLIENT_SECRET_POST
                : OAuthClient.Method.CLIENT_SECRET_BASIC;
    }
}
