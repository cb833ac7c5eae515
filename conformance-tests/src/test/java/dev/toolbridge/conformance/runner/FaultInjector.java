package dev.toolbridge.conformance.runner;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.Web;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.http.HttpResponse;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A proxy that makes a sound server a broken one. A fault sees a message as its method or status, a line for each
 * header in lower case, an empty line and the body.
 */
final class FaultInjector implements AutoCloseable {
    private static final Set<String> OF_THE_HOP =
            Set.of("host", "connection", "content-length", "transfer-encoding", "date", "accept-encoding");

    private final StubServer server = new StubServer();

    FaultInjector(Fault.Hop hop, String target, Supplier<Fault> current) {
        server.on("/", request -> forward(hop, URI.create(target + request.target()), current.get(), request));
    }

    URI url(String path) {
        return URI.create(server.url(path));
    }

    @Override
    public void close() {
        server.close();
    }

    private static void forward(Fault.Hop hop, URI url, Fault fault, StubServer.Request request) {
        String asked = text(
                request.method() + " " + request.target(), request.exchange().getRequestHeaders(), request.body());
        String sent = fault.apply(hop, true, asked, asked);
        if (fault.repeats(hop, asked)) {
            exchange(request.method(), url, sent);
        }
        String answer = fault.apply(hop, false, asked, exchange(request.method(), url, sent));
        Map<String, String> headers = headers(answer);
        headers.forEach(request::with);
        request.reply(
                Integer.parseInt(answer.substring(0, 3)),
                headers.getOrDefault("content-type", "text/plain"),
                body(answer).getBytes(UTF_8));
    }

    private static String exchange(String method, URI url, String request) {
        String[] headers = headers(request).entrySet().stream()
                .flatMap(each -> Stream.of(each.getKey(), each.getValue()))
                .toArray(String[]::new);
        HttpResponse<InputStream> response = Web.CLIENT
                .sendAsync(
                        Web.request(method, url, method.equals("POST") ? body(request) : null, headers),
                        HttpResponse.BodyHandlers.ofInputStream())
                .join();
        boolean endless = method.equals("GET")
                && response.headers().firstValue("content-type").orElse("").contains("event-stream");
        try (InputStream in = response.body()) {
            return text(
                    String.valueOf(response.statusCode()),
                    response.headers().map(),
                    endless ? "" : new String(in.readAllBytes(), UTF_8));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static String text(String firstLine, Map<String, List<String>> headers, String body) {
        StringBuilder text = new StringBuilder(firstLine).append('\n');
        headers.forEach((name, values) -> {
            if (!OF_THE_HOP.contains(name.toLowerCase(Locale.ROOT))) {
                text.append(name.toLowerCase(Locale.ROOT))
                        .append(": ")
                        .append(values.get(0))
                        .append('\n');
            }
        });
        return text.append('\n').append(body).toString();
    }

    private static Map<String, String> headers(String message) {
        return message.lines()
                .skip(1)
                .takeWhile(line -> !line.isEmpty())
                .map(line -> line.split(": ", 2))
                .collect(Collectors.toMap(header -> header[0], header -> header[1]));
    }

    private static String body(String message) {
        return message.substring(message.indexOf("\n\n") + 2);
    }
}
