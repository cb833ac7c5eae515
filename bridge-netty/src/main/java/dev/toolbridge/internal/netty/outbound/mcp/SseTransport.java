package dev.toolbridge.internal.netty.outbound.mcp;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.adapters.mcp.RequestId;
import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import dev.toolbridge.internal.adapters.mcp.client.McpTransport;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.netty.net.MediaTypes;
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
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/** An MCP server over HTTP+SSE: one stream from it, whose first event says where to post. */
final class SseTransport implements McpTransport, ResponseHandler {
    private static final Duration LAST_POST_TIMEOUT = Duration.ofSeconds(1);

    private final RemoteServer remote;
    private final TransportListener listener;
    private final HttpClient client;
    private final SseDecoder events;
    private final CompletableFuture<URI> endpoint = new CompletableFuture<>();
    private final Map<RequestId, Cancellation> requests = new HashMap<>();
    private CompletableFuture<?> lastPost = completedFuture(null);

    SseTransport(RemoteServer remote, TransportListener listener) {
        this.remote = remote;
        this.listener = listener;
        this.client = remote.newClient();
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
        CompletableFuture<?> posted = endpoint.thenCompose(url ->
                        client.fetch(remote.request(HttpMethod.POST, url).body(Json.bytes(message.toJson())), giveUp))
                .whenComplete((reply, failure) -> {
                    if (failure == null && reply.status() == 404) {
                        listener.stale("its session has expired");
                        throw new CallException(CallException.Kind.UNAVAILABLE, "its session has expired");
                    }
                    if (failure == null && !reply.isSuccess()) {
                        throw RemoteServer.refusal(reply);
                    }
                });
        if (message instanceof RpcMessage.Request request) {
            requests.put(request.id(), giveUp);
            posted.whenComplete((done, failure) -> requests.remove(request.id()));
        }
        lastPost = posted;
        return posted;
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
    }

    @Override
    public void data(ByteBuf piece) {
        events.feed(piece);
    }

    private void event(String type, byte[] data) {
        if (type.equals("message")) {
            remote.deliver(data, null, listener);
        } else if (type.equals("endpoint")) {
            URI url = HttpOrigin.resolveWithin(remote.url(), new String(data, UTF_8).strip());
            if (url == null) {
                throw new CallException(CallException.Kind.LOST, "its endpoint event names another site");
            }
            endpoint.complete(url);
        }
    }

    @Override
    public long buffered() {
        return events.buffered();
    }

    @Override
    public void end() {
        listener.closed("it ended its event stream");
    }

    @Override
    public void failed(CallException cause) {
        listener.closed(cause.getMessage());
    }

    @Override
    public CompletableFuture<Void> close() {
        endpoint.completeExceptionally(new CallException(CallException.Kind.UNAVAILABLE, "its connection was closed"));
        return remote.loop().atMost(LAST_POST_TIMEOUT, lastPost).thenRun(client::close);
    }
}
