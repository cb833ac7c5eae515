package dev.toolbridge.internal.netty.outbound.mcp;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.adapters.mcp.McpHeaders;
import dev.toolbridge.internal.adapters.mcp.RequestId;
import dev.toolbridge.internal.adapters.mcp.Revision;
import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import dev.toolbridge.internal.adapters.mcp.client.McpTransport;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.netty.net.MediaTypes;
import dev.toolbridge.internal.netty.net.client.ClientRequest;
import dev.toolbridge.internal.netty.net.client.ClientResponse;
import dev.toolbridge.internal.netty.net.client.HttpClient;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpStatusClass;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** An MCP server over Streamable HTTP, of either era. */
final class StreamableHttpTransport implements McpTransport {
    private static final Duration CLOSE_TIMEOUT = Duration.ofSeconds(2);
    private static final Duration NOTIFICATION_TIMEOUT = Duration.ofSeconds(10);

    private final RemoteServer remote;
    private final TransportListener listener;
    private final HttpClient client;
    private final Map<RequestId, InboundStream> requests = new HashMap<>();
    private final Map<ClientRequest, CompletableFuture<?>> notifications = new HashMap<>();
    private final CookieJar cookies;
    private @Nullable InboundStream standalone;
    private @Nullable String sessionId;
    private @Nullable String version;
    private boolean sessionRecognized;

    StreamableHttpTransport(RemoteServer remote, TransportListener listener) {
        this.remote = remote;
        this.listener = listener;
        this.client = remote.newClient();
        this.cookies = new CookieJar(remote.loop(), remote.headers());
    }

    @Override
    public boolean isStreamableHttp() {
        return true;
    }

    @Override
    public CompletableFuture<?> send(RpcMessage message, Map<String, String> headers) {
        version = headers.get(McpHeaders.PROTOCOL_VERSION);
        ClientRequest post = request(HttpMethod.POST)
                .header(HttpHeaderNames.ACCEPT, MediaTypes.JSON + ", " + MediaTypes.EVENT_STREAM)
                .headers(headers)
                .body(Json.bytes(message.toJson()));
        if (message instanceof RpcMessage.Request request) {
            InboundStream stream =
                    new InboundStream(this, remote, listener, new InboundStream.Answering(request, headers));
            requests.put(request.id(), stream);
            return stream.open(post).whenComplete((done, failure) -> requests.remove(request.id()));
        }
        CompletableFuture<ClientResponse> accepted = fetch(post, NOTIFICATION_TIMEOUT);
        notifications.put(post, accepted);
        return accepted.whenComplete((reply, failure) -> {
            notifications.remove(post);
            if (failure == null) {
                cookies.store(reply.headers());
            }
        });
    }

    private CompletableFuture<ClientResponse> fetch(ClientRequest request, Duration timeout) {
        Cancellation giveUp = new Cancellation();
        Loop.Timer timer = remote.loop().schedule(timeout, () -> giveUp.cancel("no reply"));
        return client.fetch(request, giveUp).whenComplete((reply, failure) -> timer.cancel());
    }

    /** A request with the headers of the session. */
    ClientRequest request(HttpMethod method) {
        ClientRequest request = cookies.addTo(remote.request(method, remote.url()));
        if (sessionId != null) {
            request.header(McpHeaders.SESSION_ID, sessionId);
        }
        return version == null ? request : request.header(McpHeaders.PROTOCOL_VERSION, version);
    }

    HttpClient client() {
        return client;
    }

    boolean isStateless() {
        Revision revision = Revision.of(version);
        return revision != null && revision.isStateless();
    }

    /** Takes the head of a response that is the first to {@code request}. */
    void responded(InboundStream.Answering request, HttpResponse head) {
        if (head.headers().contains(HttpHeaderNames.SET_COOKIE) && !CookieJar.isPersonal(request.headers())) {
            cookies.store(head.headers());
        }
        if (head.status().codeClass() != HttpStatusClass.SUCCESS) {
            return;
        }
        if (request.message().method().equals("initialize")) {
            sessionId = head.headers().get(McpHeaders.SESSION_ID);
        } else if (!request.message().method().equals("server/discover")) {
            sessionRecognized = true;
        }
    }

    String whySessionEnded() {
        return sessionRecognized
                ? "its session has expired"
                : "its session has expired as soon as it was opened, as when a load balancer sends one session's requests to several servers";
    }

    /** Whether a refusal means that the session is gone. It should be a 404, but many servers say so in a 400. */
    boolean endsSession(ClientResponse reply) {
        if (sessionId == null) {
            return false;
        }
        String text = reply.text().toLowerCase(Locale.ROOT);
        return reply.status() == 404
                || (reply.status() == 400 && (text.contains("session") || text.contains("not initialized")));
    }

    @Override
    public void abandon(RequestId request) {
        InboundStream stream = requests.remove(request);
        if (stream != null) {
            stream.stop();
        }
    }

    @Override
    public void established() {
        if (!isStateless()) {
            standalone = new InboundStream(this, remote, listener, new InboundStream.Standalone());
            standalone.reopen();
        }
    }

    @Override
    public CompletableFuture<Void> close() {
        List.copyOf(requests.keySet()).forEach(this::abandon);
        if (standalone != null) {
            standalone.stop();
        }
        // Cancellations go first, or the server would take them for messages of an unknown session.
        CompletableFuture<?> sessionDeleted = CompletableFuture.allOf(
                        notifications.values().toArray(CompletableFuture<?>[]::new))
                .handle((done, failure) -> true)
                .thenCompose(done ->
                        sessionId == null ? completedFuture(null) : fetch(request(HttpMethod.DELETE), CLOSE_TIMEOUT));
        return remote.loop().atMost(CLOSE_TIMEOUT, sessionDeleted).thenRun(client::close);
    }
}
