package dev.toolbridge.internal.netty.access;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JOSEObjectType;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.KeySourceException;
import com.nimbusds.jose.jwk.source.JWKSourceBuilder;
import com.nimbusds.jose.jwk.source.RateLimitReachedException;
import com.nimbusds.jose.proc.BadJOSEException;
import com.nimbusds.jose.proc.DefaultJOSEObjectTypeVerifier;
import com.nimbusds.jose.proc.JWSVerificationKeySelector;
import com.nimbusds.jose.proc.SecurityContext;
import com.nimbusds.jose.util.DefaultResourceRetriever;
import com.nimbusds.jose.util.ResourceRetriever;
import com.nimbusds.jwt.JWT;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.JWTParser;
import com.nimbusds.jwt.proc.DefaultJWTClaimsVerifier;
import com.nimbusds.jwt.proc.DefaultJWTProcessor;
import dev.toolbridge.internal.core.access.Grants;
import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.access.Quota;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.MalformedJsonException;
import dev.toolbridge.internal.core.text.Digests;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.netty.config.AccessConfig;
import dev.toolbridge.internal.netty.net.NettyLoop;
import dev.toolbridge.internal.netty.net.server.HttpError;
import java.io.IOException;
import java.net.URI;
import java.text.ParseException;
import java.time.Duration;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.function.IntSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import tools.jackson.databind.JsonNode;

/** Checks JWTs against an issuer's published keys. A token is verified once, off the loop, and then remembered. */
final class JwtVerifier {
    private static final Logger log = LoggerFactory.getLogger(JwtVerifier.class);
    private static final String ID_PREFIX = "jwt:";
    private static final Duration CLOCK_SKEW = Duration.ofSeconds(30);
    private static final Duration REMEMBERED_FOR = Duration.ofMinutes(5);
    private static final int MAX_REMEMBERED = 10_000;
    private static final int MAX_WAITING = 1_000;
    private static final int FETCH_TIMEOUT_MILLIS = 5_000;
    private static final int MAX_DOCUMENT_BYTES = 512 * 1024;

    private final Loop loop;
    private final IntSupplier peers;
    private final AccessConfig.Jwt config;
    private final ResourceRetriever retriever =
            new DefaultResourceRetriever(FETCH_TIMEOUT_MILLIS, FETCH_TIMEOUT_MILLIS, MAX_DOCUMENT_BYTES);
    /** Its own thread, so that an issuer that hangs cannot hold the bridge's workers. */
    private final ExecutorService thread = NettyLoop.pool("toolbridge-jwt", 1);

    private final Cache<String, Principal> verified = Caffeine.newBuilder()
            .executor(Runnable::run)
            .maximumSize(MAX_REMEMBERED)
            .expireAfterWrite(REMEMBERED_FOR)
            .build();
    private @Nullable DefaultJWTProcessor<SecurityContext> processor;
    private Quota quota;
    private int waiting;
    private boolean retired;

    JwtVerifier(Loop loop, AccessConfig.Jwt config, IntSupplier peers) {
        this.peers = peers;
        this.loop = loop;
        this.config = config;
        this.quota = config.quota();
    }

    AccessConfig.Jwt config() {
        return config;
    }

    /** Takes over the limits of {@code next} if it differs in nothing else, and says whether it did. */
    boolean adopt(AccessConfig.@Nullable Jwt next) {
        if (next == null || !next.equals(config.withQuota(next.quota()))) {
            return false;
        }
        quota = next.quota();
        return true;
    }

    static boolean isSubject(Principal principal) {
        return principal.id().startsWith(ID_PREFIX);
    }

    void retire() {
        retired = true;
        thread.shutdown();
    }

    /** Fails with an {@link HttpError}. */
    CompletableFuture<Principal> verify(String token) {
        String digest = Digests.sha256Hex(token);
        Principal known = verified.getIfPresent(digest);
        if (known != null && known.valid().getAsBoolean()) {
            return completedFuture(known);
        }
        if (waiting >= MAX_WAITING) {
            return failedFuture(new HttpError(503, "Too many tokens are waiting to be checked; try again shortly"));
        }
        waiting++;
        return CompletableFuture.supplyAsync(() -> principal(claims(token)), thread)
                .whenCompleteAsync(
                        (principal, failure) -> {
                            waiting--;
                            if (failure == null) {
                                verified.put(digest, principal);
                            }
                        },
                        loop);
    }

    private JWTClaimsSet claims(String token) {
        try {
            // Parsed first, so that a wrong key is refused as such while the issuer is away.
            JWT jwt = JWTParser.parse(token);
            return processor().process(jwt, null);
        } catch (ParseException e) {
            throw new HttpError(401, "The bearer token is neither a known key nor a JWT");
        } catch (RateLimitReachedException e) {
            throw new HttpError(401, "The token is not valid: it was signed with an unknown key");
        } catch (KeySourceException | IOException | MalformedJsonException | IllegalArgumentException e) {
            log.warn("Cannot fetch the keys of {}: {}", config.issuer(), e.getMessage());
            throw new HttpError(503, "The issuer's keys cannot be fetched; try again shortly");
        } catch (BadJOSEException | JOSEException e) {
            throw new HttpError(401, "The token is not valid: " + Excerpt.of(String.valueOf(e.getMessage())));
        }
    }

    private DefaultJWTProcessor<SecurityContext> processor() throws IOException {
        if (processor == null) {
            URI keys = config.jwksUrl() != null ? config.jwksUrl() : discoverKeys();
            DefaultJWTProcessor<SecurityContext> made = new DefaultJWTProcessor<>();
            // Only asymmetric algorithms: with a shared secret, the published key would sign.
            made.setJWSKeySelector(new JWSVerificationKeySelector<>(
                    Set.copyOf(JWSAlgorithm.Family.SIGNATURE),
                    JWKSourceBuilder.create(keys.toURL(), retriever)
                            .refreshAheadCache(false)
                            .outageTolerant(true)
                            .build()));
            made.setJWSTypeVerifier(new DefaultJOSEObjectTypeVerifier<>(
                    JOSEObjectType.JWT, new JOSEObjectType("at+jwt"), new JOSEObjectType("application/at+jwt"), null));
            DefaultJWTClaimsVerifier<SecurityContext> claims = new DefaultJWTClaimsVerifier<>(
                    config.audience(),
                    new JWTClaimsSet.Builder().issuer(config.issuer()).build(),
                    new HashSet<>(List.of("exp", "sub")));
            claims.setMaxClockSkew((int) CLOCK_SKEW.toSeconds());
            made.setJWTClaimsSetVerifier(claims);
            processor = made;
        }
        return processor;
    }

    /** By OpenID Connect discovery, or else RFC 8414. */
    private URI discoverKeys() throws IOException {
        URI issuer = URI.create(config.issuer().replaceFirst("/$", ""));
        String document;
        try {
            document = retriever
                    .retrieveResource(URI.create(issuer + "/.well-known/openid-configuration")
                            .toURL())
                    .getContent();
        } catch (IOException notThere) {
            URI other = issuer.resolve("/.well-known/oauth-authorization-server" + issuer.getRawPath());
            document = retriever.retrieveResource(other.toURL()).getContent();
        }
        JsonNode metadata = Json.parse(document);
        String keys = Json.string(metadata, "jwks_uri");
        if (keys == null
                || !keys.startsWith(issuer.getScheme())
                || !config.issuer().equals(Json.string(metadata, "issuer"))) {
            throw new IOException("its metadata has no usable jwks_uri, or names another issuer");
        }
        return URI.create(keys);
    }

    private Principal principal(JWTClaimsSet claims) {
        Set<String> scopes = new HashSet<>();
        for (String claim : List.of("scope", "scp")) {
            Object value = claims.getClaim(claim);
            if (value instanceof String text) {
                scopes.addAll(List.of(text.split(" ", -1)));
            } else if (value instanceof List<?> list) {
                list.forEach(scope -> scopes.add(String.valueOf(scope)));
            }
        }
        if (!scopes.containsAll(config.scopes())) {
            throw new HttpError(403, "The token needs the scopes " + String.join(" ", config.scopes()));
        }
        Grants grants = config.grants().isEmpty()
                ? Grants.ALL
                : config.grants().entrySet().stream()
                        .filter(entry -> scopes.contains(entry.getKey()))
                        .map(Map.Entry::getValue)
                        .reduce(Grants.NONE, Grants::plus);
        Instant end = claims.getExpirationTime().toInstant().plus(CLOCK_SKEW);
        // Without grants, every user of the issuer may call every tool, which does not permit it to see the calls of
        // others.
        boolean overseer = !config.grants().isEmpty() && grants.isUnrestricted();
        return new Principal(
                ID_PREFIX + claims.getSubject(),
                "jwt",
                grants,
                () -> quota,
                () -> !retired && loop.now().isBefore(end),
                overseer,
                false,
                "",
                peers);
    }
}
