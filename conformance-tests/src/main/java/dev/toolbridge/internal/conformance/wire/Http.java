package dev.toolbridge.internal.conformance.wire;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.conformance.check.Failed;
import dev.toolbridge.internal.conformance.check.Transcript;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Durations;
import java.io.IOException;
import java.io.InputStream;
import java.net.ConnectException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpTimeoutException;
import java.net.http.WebSocket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** A blocking HTTP client that writes down each exchange. It follows no redirect, so headers stay with their host. */
public final class Http {
    private static final int MAX_BODY = Lines.MAX_LENGTH;

    private final HttpClient client =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
    private final Map<String, String> userHeaders;
    private final Duration timeout;
    private final Transcript transcript;

    /** {@code userHeaders} go with every request and are never written down. */
    public Http(Map<String, String> userHeaders, Duration timeout, Transcript transcript) {
        this.userHeaders = userHeaders;
        this.timeout = timeout;
        this.transcript = transcript;
    }

    /** {@code path} under {@code base}, keeping the queries of both. */
    public static URI under(URI base, String path) {
        String query = base.getRawQuery() == null ? "" : (path.contains("?") ? "&" : "?") + base.getRawQuery();
        return URI.create(base.getScheme() + "://" + base.getRawAuthority()
                + base.getRawPath().replaceAll("/+$", "") + path + query);
    }

    /** Without the parts that may hold a secret. */
    public static String shown(URI url) {
        return url.getScheme() + "://" + url.getHost() + (url.getPort() < 0 ? "" : ":" + url.getPort())
                + url.getRawPath();
    }

    /** {@code reference} from {@code base}, unless it is malformed or would take the user's headers to another site. */
    public static Optional<URI> onSameSite(URI base, String reference) {
        try {
            URI rooted = base.getRawPath().isEmpty() ? base.resolve("/") : base;
            // URI.resolve drops the last path segment before a bare query, against RFC 3986.
            return Optional.of(rooted.resolve(reference.startsWith("?") ? rooted.getRawPath() + reference : reference))
                    .filter(url -> site(url).equalsIgnoreCase(site(base)));
        } catch (IllegalArgumentException e) {
            return Optional.empty();
        }
    }

    private static String site(URI url) {
        int usual = "https".equalsIgnoreCase(url.getScheme()) ? 443 : 80;
        return url.getScheme() + "://" + url.getHost() + ":" + (url.getPort() < 0 ? usual : url.getPort());
    }

    public Duration timeout() {
        return timeout;
    }

    public Reply get(URI url) {
        return send("GET", url, Map.of(), null, event -> false);
    }

    public Reply post(URI url, JsonNode body) {
        return send("POST", url, Map.of(), Json.text(body), event -> false);
    }

    /**
     * Throws {@link Failed} unless the whole response arrives in time.
     *
     * @param last sees each event of a stream, and says whether to stop reading; null to read no body at all
     */
    public Reply send(
            String method,
            URI url,
            Map<String, String> headers,
            @Nullable String body,
            @Nullable Predicate<String> last) {
        CompletableFuture<Boolean> late =
                new CompletableFuture<Boolean>().completeOnTimeout(true, timeout.toMillis(), TimeUnit.MILLISECONDS);
        HttpResponse<InputStream> response = begin(method, url, headers, body);
        try (InputStream in = response.body()) {
            // The request's own timeout ends with the headers; closing the stream is what stops a stalled body.
            late.thenRun(() -> closeQuietly(in));
            Reply reply = read(Reply.headOf(response), in, last);
            if (late.getNow(false)) {
                throw new HttpTimeoutException("the body stalled");
            }
            return reply;
        } catch (IOException e) {
            throw failure(late.getNow(false) ? new HttpTimeoutException("the body stalled") : e, url, timeout);
        } finally {
            late.complete(false);
        }
    }

    /** A GET whose response stays open, for the caller to close. */
    public EventStream listen(URI url, Map<String, String> headers) {
        Map<String, String> all = new TreeMap<>(headers);
        all.put("Accept", Reply.EVENT_STREAM);
        HttpResponse<InputStream> response = begin("GET", url, all, null);
        Reply head = Reply.headOf(response);
        transcript.add("got", summary(head));
        return new EventStream(head, response.body());
    }

    /** Asks for a WebSocket, for the caller to close. */
    public Socket upgrade(URI url, String subprotocol, Map<String, String> headers) {
        WebSocket.Builder request = client.newWebSocketBuilder().subprotocols(subprotocol);
        withUsers(headers).forEach(request::header);
        noteRequest("GET", url, headers, "(upgrade to a WebSocket)");
        Socket socket = new Socket(request, url, timeout);
        transcript.add("got", summary(socket.head()));
        return socket;
    }

    private HttpResponse<InputStream> begin(
            String method, URI url, Map<String, String> headers, @Nullable String body) {
        HttpRequest.Builder request = HttpRequest.newBuilder(url)
                .timeout(timeout)
                .method(
                        method,
                        body == null ? HttpRequest.BodyPublishers.noBody() : HttpRequest.BodyPublishers.ofString(body));
        if (body != null) {
            request.header("Content-Type", "application/json");
        }
        withUsers(headers).forEach(request::setHeader);
        noteRequest(method, url, headers, body);
        try {
            return client.send(request.build(), HttpResponse.BodyHandlers.ofInputStream());
        } catch (IOException e) {
            throw failure(e, url, timeout);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new Failed("interrupted");
        }
    }

    private Map<String, String> withUsers(Map<String, String> headers) {
        Map<String, String> all = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        all.putAll(userHeaders);
        all.putAll(headers);
        return all;
    }

    private void noteRequest(String method, URI url, Map<String, String> headers, @Nullable String body) {
        Map<String, String> shown = new TreeMap<>(headers);
        shown.remove("Accept");
        transcript.add(
                "sent",
                method + " " + url.getRawPath() + (url.getRawQuery() == null ? "" : "?" + url.getRawQuery())
                        + (shown.isEmpty() ? "" : " " + shown) + (body == null ? "" : " " + body));
    }

    private static String summary(Reply head) {
        return head.status() + " " + head.mediaType()
                + head.headers()
                        .firstValue("Location")
                        .map(to -> " redirect to " + to)
                        .orElse("");
    }

    private Reply read(Reply head, InputStream in, @Nullable Predicate<String> last) throws IOException {
        String summary = summary(head);
        if (last == null || head.mediaType().equals(Reply.EVENT_STREAM)) {
            transcript.add("got", summary);
            return last == null ? head : new Reply(head.status(), head.headers(), "", events(in, last));
        }
        byte[] bytes = in.readNBytes(MAX_BODY + 1);
        Failed.unless(bytes.length <= MAX_BODY, "the body is longer than " + MAX_BODY + " bytes");
        String body = new String(bytes, UTF_8);
        transcript.add("got", summary + " " + body);
        return new Reply(head.status(), head.headers(), body, List.of());
    }

    private List<String> events(InputStream in, Predicate<String> last) throws IOException {
        List<String> all = new ArrayList<>();
        Events events = new Events(in);
        long length = 0;
        for (Events.Event event = events.next(); event != null; event = events.next()) {
            length += event.data().length();
            Failed.unless(length <= MAX_BODY, "the stream is longer than " + MAX_BODY + " characters");
            transcript.add("event", event.data());
            // Some such servers open their stream whatever the method, and no answer would ever come on it.
            Failed.unless(!event.type().equals("endpoint"), "the stream of an HTTP+SSE server came");
            all.add(event.data());
            if (last.test(event.data())) {
                break;
            }
        }
        return all;
    }

    static Failed failure(Throwable failure, URI url, Duration timeout) {
        Throwable cause = Futures.unwrap(failure);
        if (cause instanceof HttpTimeoutException) {
            return new Failed("no complete answer within " + Durations.format(timeout));
        }
        return new Failed(
                cause instanceof ConnectException
                        ? "cannot connect to " + shown(url)
                        : "the connection failed: "
                                + requireNonNullElse(
                                        cause.getMessage(), cause.getClass().getSimpleName()));
    }

    static void closeQuietly(InputStream in) {
        try {
            in.close();
        } catch (IOException ignored) {
            // The reader reports the timeout.
        }
    }
}
