package dev.toolbridge.conformance.support;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Consumer;
import tools.jackson.databind.JsonNode;

/** An HTTP server on loopback whose routes a test writes, and which remembers what it was sent. */
public final class StubServer implements AutoCloseable {
    /** A request, and the means to answer it. */
    public record Request(HttpExchange exchange, String body) {
        /** The path and query, as they were sent. */
        public String target() {
            return exchange.getRequestURI().toString();
        }

        public String method() {
            return exchange.getRequestMethod();
        }

        public String header(String name) {
            return exchange.getRequestHeaders().getFirst(name);
        }

        public JsonNode json() {
            return Jsons.parse(body);
        }

        public Request with(String header, String value) {
            exchange.getResponseHeaders().set(header, value);
            return this;
        }

        public void reply(int status, Object json) {
            reply(status, "application/json", json.toString().getBytes(UTF_8));
        }

        public void reply(int status, String type, byte[] content) {
            try (exchange) {
                with("Content-Type", type)
                        .exchange
                        .sendResponseHeaders(status, content.length == 0 ? -1 : content.length);
                exchange.getResponseBody().write(content);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }

        /** Writes raw text to an event stream, which the first call opens and {@code exchange().close()} ends. */
        public synchronized void stream(String text) {
            try {
                if (exchange.getResponseCode() < 0) {
                    with("Content-Type", "text/event-stream").exchange.sendResponseHeaders(200, 0);
                }
                exchange.getResponseBody().write(text.getBytes(UTF_8));
                exchange.getResponseBody().flush();
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
    }

    static {
        System.setProperty("sun.net.httpserver.nodelay", "true");
    }

    private final HttpServer server;
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final List<Request> requests = new CopyOnWriteArrayList<>();

    public StubServer() {
        this(unbound(), 0);
    }

    /** Binds {@code server}, which may be one for HTTPS, to {@code port}. */
    public StubServer(HttpServer server, int port) {
        this.server = server;
        try {
            server.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), port), 0);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        server.setExecutor(threads);
        server.start();
    }

    public static HttpServer unbound() {
        try {
            return HttpServer.create();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public StubServer on(String pathPrefix, Consumer<Request> handler) {
        server.createContext(pathPrefix, exchange -> {
            Request request =
                    new Request(exchange, new String(exchange.getRequestBody().readAllBytes(), UTF_8));
            requests.add(request);
            handler.accept(request);
        });
        return this;
    }

    public int port() {
        return server.getAddress().getPort();
    }

    public String url(String path) {
        return "http://127.0.0.1:" + port() + path;
    }

    public List<Request> requests() {
        return List.copyOf(requests);
    }

    public Request last() {
        return requests.get(requests.size() - 1);
    }

    @Override
    public void close() {
        server.stop(0);
        threads.shutdownNow();
    }
}
