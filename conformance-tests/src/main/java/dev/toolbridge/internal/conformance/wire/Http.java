package dev.toolbridge.internal.conformance.wire;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.conformance.check.Failed;
import dev.toolbridge.internal.conformance.check.Transcript;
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
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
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
        HttpRequest.Builder request = HttpRequest.newBuilder(url)
                .timeout(timeout)
                .method(
                        method,
                        body == null ? HttpRequest.BodyPublishers.noBody() : HttpRequest.BodyPublishers.ofString(body));
        if (body != null) {
            request.header("Content-Type", "application/json");
        }
        userHeaders.forEach(request::setHeader);
        headers.forEach(request::setHeader);
        Map<String, String> shown = new TreeMap<>(headers);
        shown.remove("Accept");
        transcript.add(
                "sent",
                method + " " + url.getRawPath() + (url.getRawQuery() == null ? "" : "?" + url.getRawQuery())
                        + (shown.isEmpty() ? "" : " " + shown) + (body == null ? "" : " " + body));
        CompletableFuture<Boolean> late =
                new CompletableFuture<Boolean>().completeOnTimeout(true, timeout.toMillis(), TimeUnit.MILLISECONDS);
        try {
            HttpResponse<InputStream> response =
                    client.send(request.build(), HttpResponse.BodyHandlers.ofInputStream());
            try (InputStream in = response.body()) {
                // The request's own timeout ends with the headers; closing the stream is what stops a stalled body.
                late.thenRun(() -> closeQuietly(in));
                Reply reply = read(response, in, last);
                if (late.getNow(false)) {
                    throw new HttpTimeoutException("the body stalled");
                }
                return reply;
            }
        } catch (IOException e) {
            throw new Failed(
                    late.getNow(false) || e instanceof HttpTimeoutException
                            ? "no complete answer within " + Durations.format(timeout)
                            : describe(e, url));
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new Failed("interrupted");
        } finally {
            late.complete(false);
        }
    }

    private Reply read(HttpResponse<?> response, InputStream in, @Nullable Predicate<String> last) throws IOException {
        Reply head = new Reply(response.statusCode(), response.headers(), "", List.of());
        String summary = head.status() + " " + head.mediaType()
                + head.headers()
                        .firstValue("Location")
                        .map(to -> " redirect to " + to)
                        .orElse("");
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
        List<String> events = new ArrayList<>();
        List<String> data = new ArrayList<>();
        Lines lines = new Lines(in);
        long length = 0;
        for (String line = lines.next(); line != null; line = lines.next()) {
            if (length == 0 && line.startsWith("\uFEFF")) {
                line = line.substring(1);
            }
            length += line.length() + 1;
            Failed.unless(length <= MAX_BODY, "the stream is longer than " + MAX_BODY + " characters");
            if (line.startsWith("data:")) {
                data.add(line.substring(line.startsWith("data: ") ? 6 : 5));
            } else if (line.isEmpty()) {
                String event = String.join("\n", data);
                data.clear();
                if (!event.isBlank()) {
                    transcript.add("event", event);
                    events.add(event);
                    if (last.test(event)) {
                        break;
                    }
                }
            }
        }
        return events;
    }

    private static String describe(IOException failure, URI url) {
        return failure instanceof ConnectException
                ? "cannot connect to " + shown(url)
                : "the connection failed: "
                        + requireNonNullElse(
                                failure.getMessage(), failure.getClass().getSimpleName());
    }

    private static void closeQuietly(InputStream in) {
        try {
            in.close();
        } catch (IOException ignored) {
            // The reader reports the timeout.
        }
    }
}
