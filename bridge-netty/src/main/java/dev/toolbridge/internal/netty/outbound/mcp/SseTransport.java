package dev.toolbridge.internal.netty.outbound.mcp;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.adapters.mcp.RequestId;
import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import dev.toolbridge.internal.adapters.mcp.client.McpTransport;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.netty.net.MediaTypes;
import dev.toolbridge.internal.netty.net.OrderedParser;
import dev.toolbridge.internal.netty.net.client.ClientResponse;
import dev.toolbridge.internal.netty.net.client.HttpClient;
import dev.toolbridge.internal.netty.net.client.HttpOrigin;
import dev.toolbridge.internal.netty.net.client.ResponseHandler;
import dev.toolbridge.internal.netty.net.client.SseDecoder;
import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpStatusClass;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** An MCP server over HTTP+SSE: one stream from it, whose first event says where to post. */
final class SseTransport implements McpTransport, ResponseHandler {
    private static final Duration LAST_POST_TIMEOUT = Duration.ofSeconds(1);

    private final RemoteServer remote;
    private final TransportListener listener;
    private final HttpClient client;
    private final SseDecoder events;
    private final OrderedParser parser;
    private final CookieJar cookies;

    /** Where the endpoint may be, likeliest first. */
    private final CompletableFuture<List<URI>> endpoint = new CompletableFuture<>();

    /** The one of those that has taken a post. */
    private @Nullable URI confirmed;

    private final Map<RequestId, Cancellation> requests = new HashMap<>();
    private CompletableFuture<?> lastPost = completedFuture(null);

    SseTransport(RemoteServer remote, TransportListener listener) {
        this.remote = remote;
        this.listener = listener;
        this.parser = remote.parser(listener, json -> listener.received(json, null));
        this.client = remote.newClient();
        this.cookies = new CookieJar(remote.loop(), remote.headers());
        this.events = new SseDecoder(remote.limits(), this::event);
        // Later, so that even an instant failure finds the listener ready.
        remote.loop().execute(() -> {
            if (!endpoint.isDone()) {
                client.send(
                        remote.request(HttpMethod.GET, remote.url())
                                .header(HttpHeaderNames.ACCEPT, MediaTypes.EVENT_STREAM),
                        this);
            }
        });
    }

    @Override
    public CompletableFuture<?> send(RpcMessage message, Map<String, String> headers) {
        Cancellation giveUp = new Cancellation();
        CompletableFuture<?> posted = endpoint.thenCompose(
                urls -> post(confirmed == null ? urls : List.of(confirmed), 0, Json.bytes(message.toJson()), giveUp));
        if (message instanceof RpcMessage.Request request) {
            requests.put(request.id(), giveUp);
            posted.whenComplete((done, failure) -> requests.remove(request.id()));
        }
        lastPost = posted;
        return posted;
    }

    private CompletableFuture<Void> post(List<URI> urls, int index, byte[] body, Cancellation giveUp) {
        URI url = urls.get(index);
        return client.fetch(cookies.addTo(remote.request(HttpMethod.POST, url)).body(body), giveUp)
                .thenCompose(reply -> {
                    cookies.store(reply.headers());
                    if (reply.isSuccess()) {
                        confirmed = url;
                        return completedFuture(null);
                    }
                    if ((reply.status() == 404 || reply.status() == 405) && index + 1 < urls.size()) {
                        return post(urls, index + 1, body, giveUp);
                    }
                    if (reply.status() != 404) {
                        throw RemoteServer.refusal(reply);
                    }
                    String reason = url.equals(confirmed)
                            ? "its session has expired"
                            : "it answered " + reply.statusLine() + " at the path that its endpoint event names, "
                                    + Excerpt.of(urls.get(0).getRawPath());
                    listener.stale(reason);
                    throw new CallException(CallException.Kind.UNAVAILABLE, reason);
                });
    }

    /** A server behind a proxy may not know of its prefix, which is then some start of the stream's own path. */
    private List<URI> withPrefixes(URI announced) {
        List<URI> urls = new ArrayList<>(List.of(announced));
        String target = announced.getRawPath() + (announced.getRawQuery() == null ? "" : "?" + announced.getRawQuery());
        String path = remote.url().getRawPath();
        for (int end = path.lastIndexOf('/'); end > 0; end = path.lastIndexOf('/', end - 1)) {
            urls.add(URI.create(HttpOrigin.of(remote.url()).origin() + path.substring(0, end) + target));
        }
        return urls;
    }

    @Override
    public void abandon(RequestId request) {
        Cancellation giveUp = requests.get(request);
        if (giveUp != null) {
            giveUp.cancel("Abandoned");
        }
    }

    @Override
    public void head(HttpResponse head) {
        if (head.status().codeClass() != HttpStatusClass.SUCCESS) {
            throw RemoteServer.refusal(new ClientResponse(head, new byte[0]));
        }
        if (!MediaTypes.of(head.headers()).equals(MediaTypes.EVENT_STREAM)) {
            throw new CallException(CallException.Kind.LOST, "its reply is not an event stream");
        }
        cookies.store(head.headers());
    }

    @Override
    public void data(ByteBuf piece) {
        events.feed(piece);
    }

    private void event(String type, byte[] data) {
        if (type.equals("message")) {
            parser.add(data);
        } else if (type.equals("endpoint")) {
            listener.transportConfirmed();
            String announced = new String(data, UTF_8).strip();
            URI url = HttpOrigin.resolveWithin(
                    remote.url(), HttpOrigin.of(remote.url()).replace(remote.announcedOrigin(), announced));
            if (url == null) {
                throw new CallException(
                        CallException.Kind.LOST,
                        "its endpoint event names another site" + RemoteServer.announcedOriginAdvice(announced));
            }
            endpoint.complete(withPrefixes(url));
        }
    }

    @Override
    public long buffered() {
        return events.buffered();
    }

    @Override
    public void end() {
        parser.afterPending(() -> listener.closed("it ended its event stream"));
    }

    @Override
    public void failed(CallException cause) {
        parser.afterPending(() -> listener.closed(cause.getMessage()));
    }

    @Override
    public CompletableFuture<Void> close() {
        endpoint.completeExceptionally(new CallException(CallException.Kind.UNAVAILABLE, "its connection was closed"));
        return remote.loop().atMost(LAST_POST_TIMEOUT, lastPost).thenRun(client::close);
    }
}
