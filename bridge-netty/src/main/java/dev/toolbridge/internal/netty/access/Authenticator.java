package dev.toolbridge.internal.netty.access;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.core.access.Grants;
import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.access.Quota;
import dev.toolbridge.internal.core.access.User;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.text.Digests;
import dev.toolbridge.internal.netty.config.AccessConfig;
import dev.toolbridge.internal.netty.net.server.Endpoint;
import dev.toolbridge.internal.netty.net.server.Exchange;
import dev.toolbridge.internal.netty.net.server.Gatekeeper;
import dev.toolbridge.internal.netty.net.server.HttpError;
import dev.toolbridge.internal.netty.net.server.Router;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.util.AsciiString;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Checks a request's credentials against the current config. Belongs to the loop. */
public final class Authenticator implements Gatekeeper {
    private static final AsciiString API_KEY = AsciiString.cached("x-api-key");
    private static final AsciiString GOOGLE_API_KEY = AsciiString.cached("x-goog-api-key");
    private static final String BEARER = "bearer ";

    /** An issuer's subjects cannot be counted, so limited things are shared out as if there were this many. */
    private static final int ASSUMED_SUBJECTS = 64;

    /** Keys are compared as digests, so that neither their content nor their length shows in the time taken. */
    private final class ApiKey {
        final byte[] digest;
        final Principal principal;
        Quota quota;
        boolean valid = true;

        ApiKey(AccessConfig.Key config) {
            this.digest = digest(config.secret());
            this.quota = config.quota();
            this.principal = new Principal(
                    "key:" + config.name(),
                    config.name(),
                    config.grants(),
                    () -> quota,
                    () -> valid,
                    config.grants().isUnrestricted(),
                    config.operator(),
                    Digests.sha256Hex(digest),
                    Authenticator.this::principals);
        }

        boolean isSameButForLimits(ApiKey other) {
            return Arrays.equals(digest, other.digest)
                    && principal.grants().equals(other.principal.grants())
                    && principal.operator() == other.principal.operator();
        }
    }

    private final Loop loop;
    private final Principal anonymous =
            new Principal("", Principal.ANONYMOUS.label(), Grants.ALL, () -> Quota.UNLIMITED, this::isOpen);
    /** By name. */
    private Map<String, ApiKey> keys = Map.of();

    private @Nullable JwtVerifier tokens;

    public Authenticator(Loop loop) {
        this.loop = loop;
    }

    /** A key with the same secret and grants stays valid, with its sessions and under its new limits; all others are revoked.
     *
     * @return tells the principals that were revoked from those whose tokens have only expired, which may be renewed
     */
    public Predicate<Principal> configure(AccessConfig config) {
        loop.assertInLoop();
        Map<String, ApiKey> next = new LinkedHashMap<>();
        keys.values().forEach(old -> old.valid = false);
        for (AccessConfig.Key configured : config.keys()) {
            ApiKey fresh = new ApiKey(configured);
            ApiKey known = keys.get(configured.name());
            ApiKey key = known != null && known.isSameButForLimits(fresh) ? known : fresh;
            key.quota = fresh.quota;
            key.valid = true;
            next.put(configured.name(), key);
        }
        keys = next;
        boolean keepsIssuer = tokens != null && tokens.adopt(config.jwt());
        if (tokens != null && !keepsIssuer) {
            tokens.retire();
            tokens = null;
        }
        if (tokens == null && config.jwt() != null) {
            tokens = new JwtVerifier(loop, config.jwt(), this::principals);
        }
        return principal -> !principal.valid().getAsBoolean() && !(keepsIssuer && JwtVerifier.isSubject(principal));
    }

    private int principals() {
        return Math.max(1, keys.size() + (tokens == null ? 0 : ASSUMED_SUBJECTS));
    }

    /** Whether whoever reaches the port may call. */
    public boolean isOpen() {
        return keys.isEmpty() && tokens == null;
    }

    @Override
    public CompletableFuture<Principal> identify(Exchange exchange) {
        loop.assertInLoop();
        if (isOpen()) {
            return completedFuture(anonymous);
        }
        String authorization = exchange.header(HttpHeaderNames.AUTHORIZATION);
        String bearer = authorization != null && authorization.regionMatches(true, 0, BEARER, 0, BEARER.length())
                ? authorization.substring(BEARER.length()).strip()
                : null;
        AsciiString keyHeader = exchange.header(API_KEY) != null ? API_KEY : GOOGLE_API_KEY;
        String apiKey = exchange.header(keyHeader);
        // An SDK may insist on filling one of the two with a placeholder.
        Principal byApiKey = apiKey == null ? null : find(apiKey);
        if (byApiKey != null && keyHeader.equals(GOOGLE_API_KEY)) {
            // A config may forward this header to a source, which must not learn a key of the bridge's.
            exchange.blankHeader(GOOGLE_API_KEY);
        }
        Principal known = byApiKey != null || bearer == null ? byApiKey : find(bearer);
        if (known != null) {
            return completedFuture(known);
        }
        if (bearer != null && tokens != null) {
            return tokens.verify(bearer).exceptionally(failure -> {
                throw Futures.unwrap(failure) instanceof HttpError refusal
                        ? challenge(
                                exchange,
                                refusal,
                                true,
                                refusal.status() == 403 ? AccessConfig.Jwt::scopes : ScopeChallenges::initial)
                        : CallException.from(failure);
            });
        }
        boolean given = bearer != null || apiKey != null;
        String message = given
                ? "The key is not valid"
                : "A key is needed, as \"Authorization: Bearer KEY\" or \"x-api-key: KEY\"";
        return failedFuture(challenge(exchange, new HttpError(401, message), given, ScopeChallenges::initial));
    }

    /** The same for a key or a token that came in some other way than a header. Fails with an {@link HttpError}. */
    public CompletableFuture<Principal> identify(String credential) {
        Principal known = isOpen() ? anonymous : find(credential);
        if (known != null) {
            return completedFuture(known);
        }
        return tokens == null ? failedFuture(new HttpError(401, "The key is not valid")) : tokens.verify(credential);
    }

    public List<User> keyHolders() {
        return keys.values().stream().map(key -> key.principal.user()).toList();
    }

    private @Nullable Principal find(String secret) {
        byte[] digest = digest(secret);
        Principal found = null;
        for (ApiKey key : keys.values()) {
            found = MessageDigest.isEqual(key.digest, digest) ? key.principal : found;
        }
        return found;
    }

    private static byte[] digest(String secret) {
        return Digests.sha256(secret.getBytes(UTF_8));
    }

    /** Whether the request came with a token to which more scopes could add. */
    public boolean canStepUp(Principal principal) {
        return tokens != null && !principal.grants().isUnrestricted() && JwtVerifier.isSubject(principal);
    }

    /** Throws the 403 that has an MCP host get a wider token, if the request's opens nothing, or lacks a scope that {@code opens} what it wants. */
    public void requireScope(Exchange exchange, Predicate<Grants> opens) {
        Grants held = exchange.principal().grants();
        if (tokens == null || !canStepUp(exchange.principal())) {
            return;
        }
        List<String> needed = opens.test(held) ? List.of() : ScopeChallenges.stepUp(tokens.config(), held, opens);
        List<String> scopes =
                needed.isEmpty() && held.equals(Grants.NONE) ? ScopeChallenges.initial(tokens.config()) : needed;
        if (!scopes.isEmpty()) {
            throw challenge(
                    exchange,
                    new HttpError(403, "The token needs the scopes " + String.join(" ", scopes)),
                    true,
                    jwt -> scopes);
        }
    }

    private HttpError challenge(
            Exchange exchange,
            HttpError refusal,
            boolean credentialsGiven,
            Function<AccessConfig.Jwt, List<String>> scopes) {
        if (refusal.status() >= 500) {
            return refusal;
        }
        StringJoiner challenge = new StringJoiner(", ", "Bearer ", "").add("realm=\"toolbridge\"");
        if (credentialsGiven) {
            challenge.add("error=\"" + (refusal.status() == 403 ? "insufficient_scope" : "invalid_token") + "\"");
        }
        if (tokens != null) {
            AccessConfig.Jwt jwt = tokens.config();
            challenge.add("resource_metadata=\"" + ResourceMetadata.url(jwt, exchange) + "\"");
            List<String> wanted = scopes.apply(jwt);
            if (!wanted.isEmpty()) {
                challenge.add("scope=\"" + String.join(" ", wanted) + "\"");
            }
        }
        exchange.setHeader(HttpHeaderNames.WWW_AUTHENTICATE, challenge.toString());
        return refusal;
    }

    public void addRoutes(Router router) {
        Endpoint metadata = new ResourceMetadata(() -> tokens == null ? null : tokens.config());
        router.addSubtree(ResourceMetadata.PATH, metadata);
    }
}
