package dev.toolbridge.internal.netty.outbound.oauth;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.netty.config.OAuthConfig;
import java.util.Locale;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The bridge's identity at one authorization server.
 *
 * @param secret one that came from dynamic registration; a configured secret stays in the config
 */
record OAuthClient(String id, Method method, @Nullable String secret) {
    /** How the client proves who it is at the token endpoint. */
    enum Method {
        NONE,
        CLIENT_SECRET_BASIC,
        CLIENT_SECRET_POST,
        PRIVATE_KEY_JWT;

        String label() {
            return name().toLowerCase(Locale.ROOT);
        }

        static @Nullable Method of(@Nullable String label) {
            return Stream.of(values())
                    .filter(method -> method.label().equals(label))
                    .findFirst()
                    .orElse(null);
        }
    }

    /** The client that the config names. */
    static OAuthClient configured(OAuthConfig oauth, AuthorizationServer authority) {
        Method method = oauth.signingKey() != null
                ? Method.PRIVATE_KEY_JWT
                : oauth.clientSecret() != null ? authority.secretMethod() : Method.NONE;
        return new OAuthClient(requireNonNull(oauth.clientId()), method, null);
    }

    @Override
    public String toString() {
        return id;
    }
}
