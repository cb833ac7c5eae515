package dev.toolbridge.internal.conformance.rpc;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.conformance.check.Failed;
import dev.toolbridge.internal.conformance.check.Transcript;
import dev.toolbridge.internal.conformance.wire.EventStream;
import dev.toolbridge.internal.conformance.wire.Events;
import dev.toolbridge.internal.conformance.wire.Http;
import dev.toolbridge.internal.conformance.wire.Reply;
import dev.toolbridge.internal.core.text.Durations;
import java.net.URI;
import java.time.Duration;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** HTTP+SSE: one stream from the server, opened with the first message, whose {@code endpoint} event says where to post. */
public final class SseChannel extends DuplexChannel {
    private final Http http;
    private final URI url;
    private @Nullable EventStream stream;
    private @Nullable URI endpoint;

    public SseChannel(Http http, URI url, Transcript transcript) {
        super(http.timeout(), transcript);
        this.http = http;
        this.url = url;
    }

    @Override
    public RpcResponse tell(String text, Map<String, String> headers) {
        if (stream == null) {
            stream = http.listen(url, origin(headers));
        }
        if (!stream.head().isOk()) {
            return RpcResponse.receipt(stream.head());
        }
        if (endpoint == null) {
            Failed.unless(stream.head().mediaType().equals(Reply.EVENT_STREAM), "GET did not open an event stream");
            endpoint = awaitEndpoint(stream);
        }
        return RpcResponse.receipt(http.send("POST", endpoint, origin(headers), text, event -> true));
    }

    @Override
    @Nullable
    String next(Duration wait) {
        Events.Event event = requireNonNull(stream).next(wait);
        return event != null && event.type().equals("message") ? event.data() : null;
    }

    @Override
    public void close() {
        if (stream != null) {
            stream.close();
        }
    }

    private URI awaitEndpoint(EventStream events) {
        long deadline = System.nanoTime() + timeout.toNanos();
        for (long left = timeout.toNanos(); left > 0; left = deadline - System.nanoTime()) {
            Events.Event event = events.next(Duration.ofNanos(left));
            if (event != null && event.type().equals("endpoint")) {
                transcript.add("endpoint", event.data());
                return Http.onSameSite(url, event.data().strip())
                        .orElseThrow(() -> new Failed("the endpoint event does not name a URL on the same site"));
            }
        }
        throw new Failed("no endpoint event within " + Durations.format(timeout));
    }
}
