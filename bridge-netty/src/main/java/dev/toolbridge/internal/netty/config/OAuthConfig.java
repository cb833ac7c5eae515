package dev.toolbridge.internal.netty.config;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.netty.net.client.HttpOrigin;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The {@code oauth} settings of a remote MCP server or an HTTP service.
 *
 * @param written false if the config has no such section, so that OAuth begins only when the server asks for it
 * @param perUser whether each key or JWT subject signs in for itself
 * @param maxUsers how many of those have a connection at once
 * @param scopes empty to ask for what the server suggests
 * @param assumePkce whether to log in although the metadata does not list S256
 * @param authorizationParameters added to the URL that the user is sent to
 * @param tokenFile null for the default, in the user's home
 * @param configFile the file that the settings came from, which a login must be given too
 */
public record OAuthConfig(
        boolean written,
        GrantType grantType,
        boolean perUser,
        int maxUsers,
        @Nullable String clientId,
        @Nullable String clientSecret,
        @Nullable SigningKey signingKey,
        @Nullable URI clientMetadataUrl,
        @Nullable Path assertionFile,
        List<String> scopes,
        @Nullable URI issuer,
        @Nullable URI tokenUrl,
        boolean assumePkce,
        ResourceParameter resource,
        Map<String, String> authorizationParameters,
        @Nullable URI redirectUri,
        @Nullable Path tokenFile,
        @Nullable Path configFile) {

    /** What keeps a login safe or has a setting of its own, and so cannot be among the {@code authorizationParameters}. */
    private static final Set<String> OWN_PARAMETERS = Set.of(
            "response_type",
            "client_id",
            "redirect_uri",
            "state",
            "code_challenge",
            "code_challenge_method",
            "resource",
            "scope");

    /**
     * The {@code resource} of authorization and token requests (RFC 8707).
     *
     * @param fixed null for what the server calls itself
     */
    public record ResourceParameter(boolean sent, @Nullable String fixed) {
        public void addTo(Map<String, String> parameters, String discovered) {
            if (sent) {
                parameters.put("resource", requireNonNullElse(fixed, discovered));
            }
        }
    }

    public enum GrantType {
        AUTHORIZATION_CODE,
        CLIENT_CREDENTIALS,
        JWT_BEARER
    }

    /** A PEM file, and how to sign with it. Without an {@code algorithm}, the key decides. */
    public record SigningKey(
            Path file, @Nullable String id, @Nullable String algorithm) {}

    /** For a plain HTTP service, which uses OAuth only if the config says so. */
    static @Nullable OAuthConfig readIfWritten(Setting service) {
        return service.get("oauth").isPresent() ? read(service) : null;
    }

    /** Null where OAuth is switched off, or a fixed or forwarded header holds its authorization. */
    static @Nullable OAuthConfig read(Setting server) {
        Setting given = server.get("oauth");
        boolean isSwitch = given.isPresent() && given.json().isValueNode();
        if (!(isSwitch ? given : given.get("enabled")).flag(true)) {
            return null;
        }
        if (Stream.concat(
                        server.get("headers").entries().keySet().stream(),
                        ForwardedHeaders.read(server).values().stream())
                .anyMatch("Authorization"::equalsIgnoreCase)) {
            if (given.isPresent()) {
                throw given.invalid("cannot be used together with an Authorization header; remove one of them");
            }
            return null;
        }
        Setting oauth = isSwitch ? given.holding(Json.object()) : given;
        oauth.among(
                "enabled",
                "grantType",
                "perUser",
                "maxUsers",
                "clientId",
                "clientSecret",
                "privateKeyFile",
                "keyId",
                "signingAlgorithm",
                "clientMetadataUrl",
                "assertionFile",
                "scopes",
                "scope",
                "issuer",
                "tokenUrl",
                "assumePkce",
                "resource",
                "authorizationParameters",
                "redirectUri",
                "callbackPort",
                "tokenFile");
        OAuthConfig config = new OAuthConfig(
                given.isPresent(),
                GrantType.valueOf(oauth.get("grantType")
                        .choice("authorization_code", "client_credentials", "jwt_bearer")
                        .toUpperCase(Locale.ROOT)),
                oauth.get("perUser").flag(false),
                oauth.get("maxUsers").number(256, 1, 100_000),
                optional(oauth.get("clientId"), Setting::text),
                optional(oauth.get("clientSecret"), Setting::text),
                optional(oauth.get("privateKeyFile"), file -> signingKey(file, oauth)),
                optional(oauth.get("clientMetadataUrl"), OAuthConfig::documentUrl),
                optional(oauth.get("assertionFile"), OAuthConfig::readable),
                scopes(oauth.get(oauth.get("scope").isPresent() ? "scope" : "scopes")),
                optional(oauth.get("issuer"), OAuthConfig::httpUrl),
                optional(oauth.get("tokenUrl"), OAuthConfig::httpUrl),
                oauth.get("assumePkce").flag(false),
                resource(oauth.get("resource")),
                authorizationParameters(oauth.get("authorizationParameters")),
                redirectUri(oauth),
                optional(oauth.get("tokenFile"), Setting::path),
                fileOf(server.file()));
        config.checkTogether(oauth);
        return config;
    }

    private void checkTogether(Setting oauth) {
        if (perUser && grantType != GrantType.AUTHORIZATION_CODE) {
            throw oauth.get("perUser").invalid("needs the \"grantType\" authorization_code; the others have no user");
        }
        if (perUser && (redirectUri != null || tokenFile != null)) {
            throw oauth.get("perUser")
                    .invalid(
                            "keeps logins in the store, and browsers come back to the bridge's /oauth/callback; remove \"tokenFile\", \"redirectUri\" and \"callbackPort\"");
        }
        if (clientSecret != null && signingKey != null) {
            throw oauth.invalid("give either \"clientSecret\" or \"privateKeyFile\", not both");
        }
        boolean confidential = clientSecret != null || signingKey != null;
        if (clientId == null && (confidential || grantType != GrantType.AUTHORIZATION_CODE)) {
            throw oauth.get("clientId").invalid("is missing; give the id under which the bridge is registered");
        }
        if (grantType == GrantType.CLIENT_CREDENTIALS && !confidential) {
            throw oauth.invalid("the client_credentials grant needs \"clientSecret\" or \"privateKeyFile\"");
        }
        if ((grantType == GrantType.JWT_BEARER) != (assertionFile != null)) {
            throw oauth.invalid("\"assertionFile\" and the \"grantType\" jwt_bearer need each other");
        }
    }

    /** An empty text, as from a host's form or a variable's default, counts as absent. */
    private static <T> @Nullable T optional(Setting setting, Function<Setting, T> reader) {
        return setting.text("").isBlank() ? null : reader.apply(setting);
    }

    private static ResourceParameter resource(Setting setting) {
        String text = setting.text("").strip();
        if (text.matches("[a-zA-Z][\\w+.-]*:[!-~]+")) {
            return new ResourceParameter(true, text);
        }
        if (!text.matches("(?i)|true|false")) {
            throw setting.invalid("must be false, or the URI to name as the resource");
        }
        return new ResourceParameter(!text.equalsIgnoreCase("false"), null);
    }

    private static Map<String, String> authorizationParameters(Setting setting) {
        Map<String, String> parameters = setting.textMap();
        for (String name : parameters.keySet()) {
            if (OWN_PARAMETERS.contains(name)) {
                throw setting.get(name)
                        .invalid(
                                "is set by the login itself; \"clientId\", \"redirectUri\", \"resource\" and \"scopes\" are settings of their own");
            }
        }
        return parameters;
    }

    private static SigningKey signingKey(Setting file, Setting oauth) {
        return new SigningKey(
                readable(file),
                optional(oauth.get("keyId"), Setting::text),
                optional(
                        oauth.get("signingAlgorithm"),
                        algorithm -> algorithm.choice(
                                "RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512")));
    }

    private static Path readable(Setting file) {
        if (!Files.isReadable(file.path()) || Files.isDirectory(file.path())) {
            throw file.invalid("is not a file that can be read; give its path, not its content");
        }
        return file.path();
    }

    private static List<String> scopes(Setting scopes) {
        String all = scopes.json().isString() ? scopes.text() : String.join(" ", scopes.texts());
        if (!all.matches("[\\s!#-\\[\\]-~]*")) {
            throw scopes.invalid("may hold only printable ASCII, without quotes or backslashes");
        }
        return all.isBlank() ? List.of() : List.of(all.strip().split("\\s+"));
    }

    private static URI httpUrl(Setting setting) {
        URI url = setting.httpUrl();
        if (url.getRawFragment() != null) {
            throw setting.invalid("must be an http:// or https:// URL without a fragment");
        }
        return url;
    }

    private static URI documentUrl(Setting setting) {
        URI url = httpUrl(setting);
        if (!HttpOrigin.of(url).secure() || url.getRawPath().length() < 2) {
            throw setting.invalid("must be an https:// URL with a path");
        }
        return url;
    }

    private static @Nullable URI redirectUri(Setting oauth) {
        Setting setting = oauth.get("redirectUri");
        URI url = optional(setting, OAuthConfig::httpUrl);
        if (url == null) {
            return optional(
                    oauth.get("callbackPort"),
                    port -> URI.create("http://localhost:" + port.number(0, 1, 65_535) + "/callback"));
        }
        if (HttpOrigin.of(url).secure() || !HttpOrigin.of(url).isLoopback()) {
            throw setting.invalid("must be on this machine, such as http://127.0.0.1:8751/callback");
        }
        return url;
    }

    private static @Nullable Path fileOf(Setting.File file) {
        Path path = Path.of(file.name()).toAbsolutePath().normalize();
        return Files.isRegularFile(path) ? path : null;
    }

    @Override
    public String toString() {
        return "OAuthConfig[" + grantType + "]";
    }
}
