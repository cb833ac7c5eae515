package dev.toolbridge.internal.netty.outbound.openapi;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.netty.config.OpenApiConfig;
import dev.toolbridge.internal.netty.net.client.ClientResponse;
import dev.toolbridge.internal.netty.net.client.HttpClient;
import dev.toolbridge.internal.netty.net.client.HttpOrigin;
import dev.toolbridge.internal.netty.outbound.http.RemoteDocument;
import java.net.URI;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/** A description at a URL. Its parts come from the same site, with the same headers. */
final class RemoteDescription implements DescriptionLocation {
    private final Loop loop;
    private final HttpClient client;
    private final Supplier<HttpClient> authorized;
    private final OpenApiConfig config;
    private final RemoteDocument description;
    private final Map<URI, RemoteDocument> parts = new HashMap<>();

    RemoteDescription(Loop loop, HttpClient client, Supplier<HttpClient> authorized, OpenApiConfig config) {
        this.loop = loop;
        this.client = client;
        this.authorized = authorized;
        this.config = config;
        this.description = new RemoteDocument(loop, config.spec());
    }

    @Override
    public CompletableFuture<byte[]> description() {
        return download(description).thenApply(reply -> {
            if (reply.status() == 404 || (reply.isSuccess() && isWebPage(reply))) {
                throw new IllegalArgumentException(
                        "\"spec\" gives " + (reply.isSuccess() ? "a web page" : reply.statusLine())
                                + "; it must be the URL of the JSON or YAML itself, such as /openapi.json, /v3/api-docs or /api-json");
            }
            return description.body(reply);
        });
    }

    @Override
    public CompletableFuture<byte[]> part(URI location, int room) {
        if (HttpOrigin.resolveWithin(config.spec(), location.toString()) == null) {
            return failedFuture(
                    new IllegalArgumentException("a downloaded description may refer only to its own site"));
        }
        RemoteDocument part = parts.computeIfAbsent(location, url -> new RemoteDocument(loop, url));
        return download(part).thenApply(reply -> {
            if (reply.status() == 404 || reply.status() == 410) {
                throw new IllegalArgumentException("the site answered " + reply.statusLine());
            }
            if (reply.body().length > room) {
                parts.remove(location);
            }
            return part.body(reply);
        });
    }

    @Override
    public void keepOnly(Set<URI> inUse) {
        parts.keySet().retainAll(inUse);
    }

    private CompletableFuture<ClientResponse> download(RemoteDocument document) {
        URI baseUrl = config.baseUrl();
        // With no baseUrl, the credentials can only be for the description's own site.
        boolean atHome = baseUrl == null || HttpOrigin.of(baseUrl).equals(HttpOrigin.of(config.spec()));
        return document.get(client, config.specHeaders())
                .thenCompose(reply -> atHome && config.specHeaders().isEmpty() && wantsCredentials(reply)
                        ? document.get(authorized.get(), config.fixed().headers())
                        : completedFuture(reply));
    }

    /** Some servers call every file HTML. */
    private static boolean isWebPage(ClientResponse reply) {
        return reply.mediaType().equals("text/html")
                && reply.text().stripLeading().startsWith("<");
    }

    private static boolean wantsCredentials(ClientResponse reply) {
        return reply.status() == 401 || reply.status() == 403;
    }
}
