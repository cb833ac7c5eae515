package dev.toolbridge.internal.netty.outbound.oauth;

import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.netty.config.OAuthConfig;
import java.net.URI;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Gets a client for a login: the configured one, else one described by a metadata document, else a new one (RFC 7591). */
final class Registration {
    private Registration() {}

    /**
     * Each login registers anew. An earlier registration may have lapsed or name another port, and the user would learn
     * that only from an error page.
     */
    static CompletableFuture<Client> obtain(
            OAuthHttp http, OAuthConfig oauth, AuthorizationServer authority, URI redirectUri, List<String> scopes) {
        if (oauth.clientId() != null) {
            return completedFuture(Client.configured(oauth, authority));
        }
        boolean takesDocuments = authority.says("client_id_metadata_document_supported");
        if (takesDocuments && oauth.clientMetadataUrl() != null) {
            return completedFuture(new Client(oauth.clientMetadataUrl().toString(), Client.Method.NONE, null));
        }
        if (!authority.metadata().hasNonNull("registration_endpoint")) {
            throw new OAuthException("its authorization server does not register clients; set \"oauth.clientId\""
                    + (takesDocuments ? " or \"oauth.clientMetadataUrl\"" : ""));
        }
        boolean needsSecret = !authority.takes(Client.Method.NONE) && authority.takes(authority.secretMethod());
        ArrayNode grants = Json.array().add("authorization_code");
        if (!authority.metadata().has("grant_types_supported")
                || authority.lists("grant_types_supported", "refresh_token")) {
            grants.add("refresh_token");
        }
        ObjectNode request = Json.object()
                .put("client_name", "Toolbridge")
                .put("application_type", "native")
                .put(
                        "token_endpoint_auth_method",
                        (needsSecret ? authority.secretMethod() : Client.Method.NONE).label())
                .set("redirect_uris", Json.array().add(redirectUri.toString()))
                .set("response_types", Json.array().add("code"))
                .set("grant_types", grants);
        if (!scopes.isEmpty()) {
            request.put("scope", String.join(" ", scopes));
        }
        return http.postJson(authority.endpoint("registration_endpoint", http), request)
                .thenApply(answer -> read(answer, authority));
    }

    private static Client read(OAuthHttp.Answer answer, AuthorizationServer authority) {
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
        Client.Method method = Client.Method.of(Json.string(json, "token_endpoint_auth_method"));
        if (secret.isEmpty() || method == Client.Method.NONE) {
            return new Client(id, Client.Method.NONE, null);
        }
        return new Client(id, method == null ? authority.secretMethod() : method, secret);
    }
}
