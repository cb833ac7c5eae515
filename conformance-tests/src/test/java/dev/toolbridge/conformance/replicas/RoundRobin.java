package dev.toolbridge.conformance.replicas;

import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Web;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.http.HttpResponse;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;

/** A proxy that sends each request to the next bridge in turn, and passes streams on as they come. */
final class RoundRobin implements AutoCloseable {
    private static final Set<String> OWN_HEADERS =
            Set.of("host", "connection", "content-length", "transfer-encoding", "upgrade", "http2-settings", "date");

    private final StubServer server = new StubServer().on("/", this::forward);
    private final AtomicInteger turn = new AtomicInteger();
    private final List<TestBridge> bridges;

    RoundRobin(TestBridge... bridges) {
        this.bridges = List.of(bridges);
    }

    String url(String path) {
        return server.url(path);
    }

    private void forward(StubServer.Request request) {
        TestBridge bridge = bridges.get(turn.getAndIncrement() % bridges.size());
        List<String> headers = new ArrayList<>();
        request.exchange().getRequestHeaders().forEach((name, values) -> {
            if (crosses(name)) {
                headers.addAll(List.of(name, values.get(0)));
            }
        });
        HttpResponse<InputStream> answer = Web.CLIENT
                .sendAsync(
                        Web.request(
                                request.method(),
                                bridge.url(request.target()),
                                request.body().isEmpty() ? null : request.body(),
                                headers.toArray(String[]::new)),
                        HttpResponse.BodyHandlers.ofInputStream())
                .join();
        answer.headers().map().forEach((name, values) -> {
            if (crosses(name)) {
                request.with(name, values.get(0));
            }
        });
        try (InputStream in = answer.body();
                OutputStream out = request.exchange().getResponseBody()) {
            request.exchange().sendResponseHeaders(answer.statusCode(), 0);
            out.flush();
            byte[] piece = new byte[8_192];
            for (int length = in.read(piece); length >= 0; length = in.read(piece)) {
                out.write(piece, 0, length);
                out.flush();
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static boolean crosses(String header) {
        return !OWN_HEADERS.contains(header.toLowerCase(Locale.ROOT));
    }

    @Override
    public void close() {
        server.close();
    }
}
