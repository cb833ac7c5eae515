package dev.toolbridge.internal.netty.net.client;

import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.TestLoop;
import dev.toolbridge.internal.netty.net.JsonLimits;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.handler.codec.http.HttpMethod;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** A real {@link HttpClient} on a test's clock, whose connections the test completes and serves. */
final class InMemoryOrigin implements AutoCloseable {
    record Dial(boolean offersHttp2, CompletableFuture<Connector.Connected> outcome) {}

    final TestLoop loop = new TestLoop();
    final List<Dial> dials = new ArrayList<>();
    final HttpClient client;
    private final List<EmbeddedChannel> channels = new ArrayList<>();

    InMemoryOrigin(boolean offerHttp2, JsonLimits limits) {
        ConnectionPool.Dialer dialer = http2 -> {
            Dial dial = new Dial(http2, new CompletableFuture<>());
            dials.add(dial);
            return dial.outcome();
        };
        client = new HttpClient(loop, site -> new ConnectionPool(loop, site, offerHttp2, dialer), limits, null);
    }

    static ClientRequest post(String path) {
        return new ClientRequest(HttpMethod.POST, URI.create("https://service.test" + path))
                .body("{}".getBytes(StandardCharsets.UTF_8));
    }

    CompletableFuture<ClientResponse> fetch(String path) {
        return client.fetch(post(path), new Cancellation());
    }

    /** Completes the oldest connection attempt that is open, and gives the client's end. */
    EmbeddedChannel accept(boolean http2) {
        EmbeddedChannel channel = new EmbeddedChannel();
        channels.add(channel);
        nextDial().outcome().complete(new Connector.Connected(channel, http2));
        return channel;
    }

    Dial nextDial() {
        return dials.stream()
                .filter(dial -> !dial.outcome().isDone())
                .findFirst()
                .orElseThrow();
    }

    @Override
    public void close() {
        client.close();
        channels.forEach(EmbeddedChannel::finishAndReleaseAll);
    }
}
