package dev.toolbridge.internal.netty.outbound.oauth;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.MalformedJsonException;
import dev.toolbridge.internal.core.text.Durations;
import dev.toolbridge.internal.netty.net.JsonLimits;
import dev.toolbridge.internal.netty.net.MediaTypes;
import dev.toolbridge.internal.netty.net.NettyLoop;
import dev.toolbridge.internal.netty.net.client.ClientRequest;
import dev.toolbridge.internal.netty.net.client.ClientResponse;
import dev.toolbridge.internal.netty.net.client.Connector;
import dev.toolbridge.internal.netty.net.client.HttpClient;
import dev.toolbridge.internal.netty.net.client.HttpOrigin;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import java.net.URI;
import java.time.Duration;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/** The requests that OAuth makes for one server, and the rule for where they may go. Belongs to the loop. */
final class OAuthHttp {
    private static final Duration TIMEOUT = Duration.ofSeconds(15);
    private static final JsonLimits LIMITS = new JsonLimits(1024 * 1024, 64);

    /** A response, whose {@code json} is null unless its body is an object. */
    record JsonReply(ClientResponse reply, @Nullable ObjectNode json) {}

    private final NettyLoop loop;
    private final ProtectedServer server;
    private final HttpClient client;
    private final HttpClient publicClient;

    OAuthHttp(NettyLoop loop, ProtectedServer server) {
        this.loop = loop;
        this.server = server;
        this.client = new HttpClient(loop, new Connector(loop, server.caFile()), LIMITS);
        this.publicClient = new HttpClient(loop, new Connector(loop, null), LIMITS);
    }

    /**
     * Checks a URL that a server has named. Sites that the config names are the user's own choice. Any other must use
     * TLS, and only a server on this machine may point at this machine.
     */
    URI checkedUrl(@Nullable String text, String what) {
        URI url = Urls.parse(text);
        if (url == null || !url.getScheme().toLowerCase(Locale.ROOT).startsWith("http")) {
            throw new OAuthException("its " + what + " is " + (text == null ? "missing" : "not an HTTP URL"));
        }
        HttpOrigin site = HttpOrigin.of(url);
        URI issuer = server.oauth().issuer();
        boolean configured = site.equals(server.site()) || (issuer != null && site.equals(HttpOrigin.of(issuer)));
        if (!configured && (site.isLoopback() ? !server.site().isLoopback() : !site.secure())) {
            throw new OAuthException("its " + what + " is at " + site.origin() + ", which is "
                    + (site.isLoopback() ? "this machine" : "not HTTPS")
                    + "; only a site that \"oauth.issuer\" names may be");
        }
        return url;
    }

    /** A gateway may want the server's own headers even for its metadata. No other site sees them. */
    CompletableFuture<JsonReply> get(URI url) {
        ClientRequest request = new ClientRequest(HttpMethod.GET, url);
        return send(HttpOrigin.of(url).equals(server.site()) ? request.headers(server.headers()) : request, url);
    }

    CompletableFuture<JsonReply> postJson(URI url, ObjectNode body) {
        return send(new ClientRequest(HttpMethod.POST, url).body(Json.bytes(body)), url);
    }

    CompletableFuture<JsonReply> postForm(URI url, Map<String, String> fields, Map<String, String> headers) {
        return send(
                new ClientRequest(HttpMethod.POST, url)
                        .headers(headers)
                        .header(HttpHeaderNames.CONTENT_TYPE, "application/x-www-form-urlencoded")
                        .body(Urls.form(fields).getBytes(UTF_8)),
                url);
    }

    private CompletableFuture<JsonReply> send(ClientRequest request, URI url) {
        HttpOrigin site = HttpOrigin.of(url);
        request.header(HttpHeaderNames.ACCEPT, MediaTypes.JSON);
        Cancellation giveUp = new Cancellation();
        Loop.Timer timer = loop.schedule(
                TIMEOUT, () -> giveUp.cancel(site.authority() + " did not answer within " + Durations.format(TIMEOUT)));
        // A server under a private authority may well have an authorization server under a public one.
        boolean mayBePublic = site.secure() && server.caFile() != null && !site.equals(server.site());
        return client.fetch(request, giveUp)
                .exceptionallyCompose(
                        failure -> mayBePublic && CallException.from(failure).kind() == CallException.Kind.UNAVAILABLE
                                ? publicClient.fetch(request, giveUp)
                                : failedFuture(failure))
                .whenComplete((reply, failure) -> timer.cancel())
                .thenApply(reply -> new JsonReply(reply, objectIn(reply)));
    }

    private static @Nullable ObjectNode objectIn(ClientResponse reply) {
        try {
            return LIMITS.read(reply.text().getBytes(UTF_8)) instanceof ObjectNode object ? object : null;
        } catch (MalformedJsonException e) {
            return null;
        }
    }

    void close() {
        client.close();
        publicClient.close();
    }
}
