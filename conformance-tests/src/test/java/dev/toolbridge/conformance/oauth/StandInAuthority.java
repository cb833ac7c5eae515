package dev.toolbridge.conformance.oauth;

import static dev.toolbridge.conformance.support.Jsons.json;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.conformance.support.StubServer;
import java.net.URLDecoder;
import java.net.URLEncoder;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.security.PublicKey;
import java.security.Signature;
import java.util.Arrays;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tools.jackson.databind.node.ObjectNode;

/**
 * An authorization server that consents to everything and checks what a real one checks. A code or a refresh token is
 * good once. Every secret that it gives out contains {@link #SECRET}.
 */
final class StandInAuthority implements AutoCloseable {
    static final String SECRET = "hush";
    static final String CLIENT_SECRET = SECRET + " +:%&";

    final StubServer http = new StubServer();
    /** What is laid over the usual metadata. */
    final ObjectNode metadata = json("{}");

    volatile String resource;

    /** The URL under which the resource lists this server, if that is not its issuer. */
    volatile String listedAs;

    /** Whether a request with a {@code resource} is refused. */
    volatile boolean refusesResource;

    volatile int lifetimeSeconds = 3600;
    volatile PublicKey clientKey;
    /** Answers at the token endpoint in this server's place. */
    volatile Consumer<StubServer.Request> impostor;

    private final Map<String, Map<String, String>> codes = new HashMap<>();
    private final Map<String, String> accessTokens = new HashMap<>();
    private final Map<String, String> refreshTokens = new HashMap<>();
    private int issued;

    StandInAuthority() {
        http.on(
                        "/resource",
                        request -> request.reply(
                                200,
                                json(
                                        "{'resource':$,'authorization_servers':[$],'scopes_supported':['read']}",
                                        resource,
                                        requireNonNullElse(listedAs, http.url("")))))
                .on(
                        "/.well-known/oauth-authorization-server",
                        request -> request.reply(
                                200,
                                json(
                                                """
                {'issuer':$,'authorization_endpoint':$,'token_endpoint':$,'registration_endpoint':$,
                 'code_challenge_methods_supported':['S256'],'authorization_response_iss_parameter_supported':true}""",
                                                http.url(""),
                                                http.url("/authorize?tenant=1"),
                                                http.url("/token"),
                                                http.url("/register"))
                                        .setAll(metadata)))
                .on(
                        "/register",
                        request ->
                                request.reply(201, json("{'client_id':'registered','client_secret':$}", CLIENT_SECRET)))
                .on("/authorize", this::authorize)
                .on(
                        "/token",
                        request -> requireNonNullElse(impostor, (Consumer<StubServer.Request>) this::token)
                                .accept(request));
    }

    static Map<String, String> form(String encoded) {
        return Stream.of(encoded.split("&"))
                .map(pair -> pair.split("=", 2))
                .collect(Collectors.toMap(pair -> pair[0], pair -> URLDecoder.decode(pair[1], UTF_8)));
    }

    /** The forms that the token endpoint was sent for one grant. */
    List<Map<String, String>> grants(String type) {
        return http.requests().stream()
                .filter(request -> request.body().contains("grant_type=" + type))
                .map(request -> form(request.body()))
                .toList();
    }

    /** Null for a token that is not good. */
    synchronized String scopesOf(String accessToken) {
        return accessTokens.get(accessToken);
    }

    synchronized void revokeAccess() {
        accessTokens.clear();
    }

    synchronized void revokeEverything() {
        accessTokens.clear();
        refreshTokens.clear();
    }

    private synchronized void authorize(StubServer.Request request) {
        Map<String, String> query = form(request.exchange().getRequestURI().getRawQuery());
        String code = SECRET + "-code-" + ++issued;
        // The account that the user signs in with travels as one more scope.
        if (query.containsKey("account")) {
            query.merge("scope", " account:" + query.get("account"), String::concat);
        }
        codes.put(code, query);
        request.with(
                        "Location",
                        query.get("redirect_uri") + "?code=" + code + "&state=" + query.get("state") + "&iss="
                                + URLEncoder.encode(http.url(""), UTF_8))
                .reply(302, "");
    }

    private synchronized void token(StubServer.Request request) {
        Map<String, String> form = form(request.body());
        if (!isClient(request, form)) {
            request.reply(401, json("{'error':'invalid_client','error_description':$}", SECRET + " is what you sent"));
            return;
        }
        if (refusesResource && form.containsKey("resource")) {
            request.reply(400, json("{'error':'invalid_target'}"));
            return;
        }
        String scopes = switch (form.get("grant_type")) {
            case "authorization_code" -> redeem(form);
            case "refresh_token" -> refreshTokens.remove(form.get("refresh_token"));
            default -> form.getOrDefault("scope", "");
        };
        if (scopes == null || !isResource(form.get("resource"))) {
            request.reply(400, json("{'error':'invalid_grant','error_description':$}", request.body()));
            return;
        }
        issued++;
        accessTokens.put(SECRET + "-access-" + issued, scopes);
        refreshTokens.put(SECRET + "-refresh-" + issued, scopes);
        request.reply(
                200,
                json(
                        "{'token_type':'bearer','access_token':$,'refresh_token':$,'expires_in':$}",
                        SECRET + "-access-" + issued,
                        SECRET + "-refresh-" + issued,
                        lifetimeSeconds));
    }

    private boolean isResource(String named) {
        return refusesResource ? named == null : resource.equals(named);
    }

    private String redeem(Map<String, String> form) {
        Map<String, String> asked = codes.remove(form.get("code"));
        try {
            byte[] proof = MessageDigest.getInstance("SHA-256")
                    .digest(form.get("code_verifier").getBytes(UTF_8));
            boolean good = asked != null
                    && Arrays.equals(proof, Base64.getUrlDecoder().decode(asked.get("code_challenge")))
                    && asked.get("redirect_uri").equals(form.get("redirect_uri"))
                    && isResource(asked.get("resource"));
            return good ? asked.getOrDefault("scope", "") : null;
        } catch (GeneralSecurityException e) {
            throw new AssertionError(e);
        }
    }

    private boolean isClient(StubServer.Request request, Map<String, String> form) {
        String basic = request.header("Authorization");
        if (basic != null) {
            String pair = new String(Base64.getDecoder().decode(basic.substring("Basic ".length())), UTF_8);
            return URLDecoder.decode(pair.substring(pair.indexOf(':') + 1), UTF_8)
                    .equals(CLIENT_SECRET);
        }
        String jwt = form.get("client_assertion");
        if (jwt == null) {
            return false;
        }
        try {
            Signature signature = Signature.getInstance("SHA256withRSA");
            signature.initVerify(clientKey);
            signature.update(jwt.substring(0, jwt.lastIndexOf('.')).getBytes(UTF_8));
            return signature.verify(Base64.getUrlDecoder().decode(jwt.substring(jwt.lastIndexOf('.') + 1)));
        } catch (GeneralSecurityException e) {
            return false;
        }
    }

    @Override
    public void close() {
        http.close();
    }
}
