package dev.toolbridge.internal.netty.outbound.oauth;

import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.netty.config.OAuthConfig;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** A login up to where the user takes over. */
record StartedLogin(
        URI page,
        AuthorizationRequest request,
        TokenEndpoint endpoint,
        List<String> scopes,
        List<String> stepUpScopes) {
    /** Where to send the browser. */
    URI url(OAuthConfig oauth) {
        return request.url(page, endpoint, scopes, oauth);
    }

    /** Redeems the code that the browser came back with. */
    CompletableFuture<Login> finish(
            Loop loop, OAuthHttp http, ProtectedServer server, Map<String, List<String>> response) {
        return Futures.attempt(() -> endpoint.request(loop, http, server.oauth(), request.grant(response)))
                .thenApply(tokens -> new Login(server.canonicalUri(), endpoint, scopes, stepUpScopes, tokens));
    }

    /** For another replica to finish. It holds secrets. */
    ObjectNode toJson() {
        ObjectNode json = Login.write(endpoint, Json.object())
                .put("page", page.toString())
                .put("state", request.state())
                .put("verifier", request.verifier())
                .put("promisesIssuer", request.promisesIssuer())
                .put("redirectUri", request.redirectUri().toString());
        scopes.forEach(json.putArray("scopes")::add);
        stepUpScopes.forEach(json.putArray("stepUpScopes")::add);
        return json;
    }

    static StartedLogin fromJson(JsonNode json) {
        TokenEndpoint endpoint = Login.readEndpoint(json);
        return new StartedLogin(
                URI.create(json.path("page").asString()),
                new AuthorizationRequest(
                        json.path("state").asString(),
                        json.path("verifier").asString(),
                        endpoint.issuer(),
                        json.path("promisesIssuer").booleanValue(true),
                        URI.create(json.path("redirectUri").asString())),
                endpoint,
                Scopes.read(json.path("scopes")),
                Scopes.read(json.path("stepUpScopes")));
    }
}
