package dev.toolbridge.internal.netty.outbound.oauth;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.netty.net.client.HttpOrigin;
import java.net.URI;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Finds a server's authorization server, by way of its protected-resource metadata (RFC 9728). */
final class Discovery {
    private static final String RESOURCE_PATH = "/.well-known/oauth-protected-resource";
    private static final String OAUTH_PATH = "/.well-known/oauth-authorization-server";
    private static final String OPENID_PATH = "/.well-known/openid-configuration";

    /**
     * What a server says of itself.
     *
     * @param uri what to name as the {@code resource} of a token
     * @param issuers empty for a server that has no metadata
     */
    record Resource(String uri, List<String> issuers, List<String> scopes) {
        boolean accepts(String issuer) {
            return issuers.isEmpty() || issuers.stream().anyMatch(listed -> Urls.isSameIssuer(listed, issuer));
        }
    }

    /** Whom to ask for a token, for what, and with which scopes unless the user knows better. */
    record Found(AuthorizationServer authority, String resource, List<String> scopes) {}

    private final OAuthHttp http;
    private final ProtectedServer server;

    Discovery(OAuthHttp http, ProtectedServer server) {
        this.http = http;
        this.server = server;
    }

    /** {@code challenge} is null if the server has refused nothing so far. */
    CompletableFuture<Found> find(@Nullable Challenge challenge) {
        return resource(challenge)
                .thenCompose(resource -> authority(resource, challenge != null)
                        .thenApply(authority -> new Found(
                                authority,
                                resource.uri(),
                                challenge == null || challenge.scopes().isEmpty()
                                        ? resource.scopes()
                                        : challenge.scopes())));
    }

    CompletableFuture<Resource> resource(@Nullable Challenge challenge) {
        String named = challenge == null ? null : challenge.resourceMetadata();
        return Futures.attempt(() -> firstOf(
                        named != null
                                ? List.of(http.checkedUrl(server.reachable(named), "resource_metadata"))
                                : urls(
                                        server.origin() + RESOURCE_PATH + server.path(),
                                        server.origin() + RESOURCE_PATH)))
                .thenApply(document -> {
                    if (document.isEmpty() && named != null) {
                        throw new OAuthException("there is no OAuth metadata where its WWW-Authenticate header points");
                    }
                    return document.map(this::readResource)
                            .orElseGet(() -> new Resource(server.canonicalUri(), List.of(), List.of()));
                });
    }

    private Resource readResource(ObjectNode document) {
        String claimed = document.path("resource").stringValue("none");
        URI uri = Urls.parse(server.reachable(claimed));
        if ((uri == null || !server.isWithin(uri))
                && !claimed.equals(server.oauth().resource().fixed())) {
            throw new OAuthException("its OAuth metadata is for another resource: " + Excerpt.of(claimed)
                    + "; if that is this server, name it in \"oauth.resource\"");
        }
        List<String> issuers = document.path("authorization_servers")
                .valueStream()
                .filter(JsonNode::isString)
                .map(JsonNode::stringValue)
                .toList();
        if (issuers.isEmpty() && server.oauth().issuer() == null) {
            throw new OAuthException("its OAuth metadata names no authorization server; name one in \"oauth.issuer\"");
        }
        return new Resource(claimed, issuers, Scopes.read(document.path("scopes_supported")));
    }

    private CompletableFuture<AuthorizationServer> authority(Resource resource, boolean challenged) {
        URI configured = server.oauth().issuer();
        if (configured != null && !resource.accepts(configured.toString())) {
            return listedUnderAnotherUrl(configured, resource.issuers().get(0));
        }
        if (configured == null && resource.issuers().isEmpty()) {
            // Under MCP 2025-03-26, a server's own origin is its authorization server.
            return metadata(server.origin()).thenApply(found -> {
                if (found.isEmpty() && !challenged) {
                    throw new OAuthException("it does not ask for a login, and has no OAuth metadata");
                }
                return found.orElseGet(() -> AuthorizationServer.atDefaultPaths(server.origin()));
            });
        }
        String issuer =
                configured != null ? configured.toString() : resource.issuers().get(0);
        return requireMetadata(issuer);
    }

    /**
     * The configured issuer, provided that the metadata at the listed URL names it. Anyone can publish such a document with
     * endpoints of their own, so it is used only if it is on the issuer's site, and else the issuer's own is fetched.
     */
    private CompletableFuture<AuthorizationServer> listedUnderAnotherUrl(URI configured, String listed) {
        return Futures.attempt(() -> document(listed))
                .exceptionally(unreadable -> Optional.empty())
                .thenCompose(found -> {
                    AuthorizationServer authority = found.filter(
                                    each -> Urls.isSameIssuer(each.issuer(), configured.toString()))
                            .orElseThrow(() -> new OAuthException("its authorization server is " + Excerpt.of(listed)
                                    + ", not the one in \"oauth.issuer\""));
                    return HttpOrigin.of(configured).equals(HttpOrigin.tryParse(listed))
                            ? completedFuture(authority)
                            : requireMetadata(configured.toString());
                });
    }

    CompletableFuture<AuthorizationServer> requireMetadata(String issuer) {
        return metadata(issuer)
                .thenApply(found -> found.orElseThrow(() ->
                        new OAuthException("its authorization server " + Excerpt.of(issuer) + " has no metadata")));
    }

    private CompletableFuture<Optional<AuthorizationServer>> metadata(String issuer) {
        return document(issuer)
                .thenApply(found -> found.map(authority -> {
                    if (!Urls.isSameIssuer(authority.issuer(), issuer)) {
                        throw new OAuthException("the metadata of its authorization server " + Excerpt.of(issuer)
                                + " is that of " + Excerpt.of(authority.issuer())
                                + "; if you trust that issuer, name it in \"oauth.issuer\"");
                    }
                    return authority;
                }));
    }

    /** The metadata at this URL, whichever issuer it claims. */
    private CompletableFuture<Optional<AuthorizationServer>> document(String issuer) {
        URI url = http.checkedUrl(issuer, "authorization server");
        String origin = HttpOrigin.of(url).origin();
        String path = Urls.withoutFinalSlash(url.getRawPath());
        return firstOf(urls(origin + OAUTH_PATH + path, origin + OPENID_PATH + path, origin + path + OPENID_PATH))
                .thenApply(found -> found.map(document ->
                        new AuthorizationServer(document.path("issuer").stringValue("nobody"), document)));
    }

    private static List<URI> urls(String... candidates) {
        return Stream.of(candidates).distinct().map(URI::create).toList();
    }

    /** A server that is out of order is not taken for one that has no metadata. */
    private CompletableFuture<Optional<ObjectNode>> firstOf(List<URI> urls) {
        if (urls.isEmpty()) {
            return completedFuture(Optional.empty());
        }
        return http.get(urls.get(0)).thenCompose(answer -> {
            ObjectNode json = answer.json();
            if (answer.reply().isSuccess() && json != null && (json.has("resource") || json.has("issuer"))) {
                return completedFuture(Optional.of(json));
            }
            return firstOf(urls.subList(1, urls.size())).thenApply(later -> {
                if (later.isEmpty()
                        && (answer.reply().status() >= 500 || answer.reply().status() == 429)) {
                    throw new OAuthException(HttpOrigin.of(urls.get(0)).authority() + " answered "
                            + answer.reply().statusLine() + " when asked for OAuth metadata");
                }
                return later;
            });
        });
    }
}
