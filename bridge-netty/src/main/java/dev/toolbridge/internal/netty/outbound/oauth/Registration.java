package dev.toolbridge.internal.netty.outbound.oauth;

import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.netty.config.OAuthConfig;
import dev.toolbridge.internal.netty.net.client.HttpOrigin;
import java.net.URI;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Gets a client for a login: the configured one, else one described by a metadata document, else a new one (RFC 7591). */
final class Registration {
    private Registration() {}

    /**
     * Each login registers anew. An earlier registration may have expired or name another port, and the user would learn
     * that only from an error page.
     */
    static CompletableFuture<OAuthClient> obtain(
            OAuthHttp http, OAuthConfig oauth, AuthorizationServer authority, URI redirectUri, List<String> scopes) {
        if (oauth.clientId() != null) {
            return completedFuture(OAuthClient.configured(oauth, authority));
        }
        boolean takesDocuments = authority.says("client_id_metadata_document_supported");
        if (takesDocuments && oauth.clientMetadataUrl() != null) {
            return completedFuture(
                    new OAuthClient(oauth.clientMetadataUrl().toString(), OAuthClient.Method.NONE, null));
        }
        if (!authority.metadata().hasNonNull("registration_endpoint")) {
            throw new OAuthException("its authorization server does not register clients; set \"oauth.clientId\""
                    + (takesDocuments ? " or \"oauth.clientMetadataUrl\"" : ""));
        }
        boolean needsSecret = !authority.takes(OAuthClient.Method.NONE) && authority.takes(authority.secretMethod());
        ArrayNode grants = Json.array().add("authorization_code");
        if (!authority.metadata().has("grant_types_supported")
                || authority.lists("grant_types_supported", "refresh_token")) {
            grants.add("refresh_token");
        }
        ObjectNode request = Json.object()
                .put("client_name", "Toolbridge")
                .put("application_type", HttpOrigin.of(redirectUri).isLoopback() ? "native" : "web")
                .put(
                        "token_endpoint_auth_method",
                        (needsSecret ? authority.secretMethod() : OAuthClient.Method.NONE).label())
                .set("redirect_uris", Json.array().add(redirectUri.toString()))
                .set("response_types", Json.array().add("code"))
                .set("grant_types", grants);
        if (!scopes.isEmpty()) {
            request.put("scope", String.join(" ", scopes));
        }
        return http.postJson(authority.endpoint("registration_endpoint", http), request)
                .thenApply(answer -> read(answer, authority));
    }

    private static OAuthClient read(OAuthHttp.JsonReply answer, AuthorizationServer authority) {
        ObjectNode json = requireNonNullElse(answer.json(), Json.object());
        String id = Json.string(json, "client_id");
        if (!answer.reply().isSuccess() || id == null) {
            String why = (json.path("error").stringValue("") + " "
                            + json.path("error_description").stringValue(""))
                    .strip();
            throw new OAuthException("its authorization server did not register the bridge ("
                    + answer.reply().statusLine() + (why.isEmpty() ? "" : ": " + Excerpt.of(why))
                    + "); register it there yourself and set \"oauth.clientId\"");
        }
        String secret = json.path("client_secret").stringValue("");
        OAuthClient.Method method = OAuthClient.Method.of(Json.string(json, "token_endpoint_auth_method"));
        if (secret.isEmpty() || method == OAuthClient.Method.NONE) {
            return new OAuthClient(id, OAuthClient.Method.NONE, null);
        }
        return new OAuthClient(id, method == null ? authority.secretMethod() : method, secret);
    }
}
