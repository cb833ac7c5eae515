package dev.toolbridge.internal.netty.outbound.http;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.text.Durations;
import dev.toolbridge.internal.netty.net.client.ClientRequest;
import dev.toolbridge.internal.netty.net.client.ClientResponse;
import dev.toolbridge.internal.netty.net.client.HttpClient;
import dev.toolbridge.internal.netty.net.client.HttpOrigin;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.net.URI;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** A document at a URL, downloaded again only when its ETag has changed. Belongs to the loop. */
public final class RemoteDocument {
    private static final Duration TIMEOUT = Duration.ofSeconds(30);

    private final Loop loop;

    private final URI url;
    private @Nullable ClientResponse tagged;

    public RemoteDocument(Loop loop, URI url) {
        this.loop = loop;

        this.url = url;
    }

    /** The reply whatever its status; that of last time if the document has not changed. */
    public CompletableFuture<ClientResponse> get(HttpClient client, Map<String, String> headers) {
        loop.assertInLoop();
        ClientRequest request = new ClientRequest(HttpMethod.GET, url)
                .header(HttpHeaderNames.ACCEPT, HttpResults.ACCEPT)
                .headers(headers);
        ClientResponse known = tagged;
        if (known != null) {
            request.header(HttpHeaderNames.IF_NONE_MATCH, known.headers().get(HttpHeaderNames.ETAG));
        }
        Cancellation deadline = new Cancellation();
        Loop.Timer timer =
                loop.schedule(TIMEOUT, () -> deadline.cancel("no answer within " + Durations.format(TIMEOUT)));
        return client.fetch(request, deadline)
                .whenComplete((reply, failure) -> timer.cancel())
                .thenApply(reply -> {
                    if (known != null && reply.status() == HttpResponseStatus.NOT_MODIFIED.code()) {
                        return known;
                    }
                    if (reply.isSuccess()) {
                        tagged = reply.headers().contains(HttpHeaderNames.ETAG) ? reply : null;
                    }
                    return reply;
                });
    }

    /** Throws {@link CallException} unless the reply is the document. */
    public byte[] body(ClientResponse reply) {
        if (reply.isSuccess()) {
            return reply.body();
        }
        String advice = reply.headers().contains(HttpHeaderNames.LOCATION)
                ? "; a redirect to another site is not followed, so give the final URL"
                : "";
        throw new CallException(
                CallException.Kind.UNAVAILABLE,
                HttpOrigin.of(url).authority() + " answered " + reply.statusLine() + advice);
    }
}
