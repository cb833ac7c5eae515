package dev.toolbridge.conformance.observe;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnknownFieldSet;
import com.sun.net.httpserver.HttpServer;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.Waiting;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Predicate;

/** Takes OTLP over HTTP, and reads it with Google's protobuf parser by the field numbers of OTLP's trace.proto. */
final class Collector implements AutoCloseable {
    private static final long STATUS_ERROR = 2;

    /** A span, with its process's attributes among its own. */
    record Seen(
            String name,
            String traceId,
            String spanId,
            String parentId,
            boolean failed,
            Map<String, String> attributes) {}

    private final List<Seen> spans = new CopyOnWriteArrayList<>();
    private final HttpServer server = StubServer.unbound();
    private final StubServer bound = new StubServer(server, 0);

    Collector() {
        server.createContext("/v1/traces", exchange -> {
            try (exchange) {
                read(UnknownFieldSet.parseFrom(exchange.getRequestBody()));
                exchange.sendResponseHeaders(200, -1);
            }
        });
    }

    String url() {
        return bound.url("");
    }

    List<Seen> spans() {
        return List.copyOf(spans);
    }

    /** Waits for the first span that is {@code wanted}. */
    Seen span(Predicate<Seen> wanted) {
        return Waiting.soon()
                .until(() -> spans.stream().filter(wanted).findFirst(), Optional::isPresent)
                .orElseThrow();
    }

    private void read(UnknownFieldSet request) throws IOException {
        for (UnknownFieldSet process : messages(request, 1)) {
            for (UnknownFieldSet scope : messages(process, 2)) {
                for (UnknownFieldSet span : messages(scope, 2)) {
                    Map<String, String> attributes =
                            attributes(messages(process, 1).get(0), 1);
                    attributes.putAll(attributes(span, 9));
                    boolean failed = messages(span, 15).stream()
                            .anyMatch(
                                    status -> status.getField(3).getVarintList().contains(STATUS_ERROR));
                    spans.add(new Seen(
                            bytes(span, 5).toStringUtf8(), id(span, 1), id(span, 2), id(span, 4), failed, attributes));
                }
            }
        }
    }

    /** Those that are strings or whole numbers. */
    private static Map<String, String> attributes(UnknownFieldSet owner, int field) throws IOException {
        Map<String, String> attributes = new HashMap<>();
        for (UnknownFieldSet pair : messages(owner, field)) {
            UnknownFieldSet value = messages(pair, 2).get(0);
            attributes.put(
                    bytes(pair, 1).toStringUtf8(),
                    value.hasField(3)
                            ? value.getField(3).getVarintList().get(0).toString()
                            : bytes(value, 1).toStringUtf8());
        }
        return attributes;
    }

    private static List<UnknownFieldSet> messages(UnknownFieldSet owner, int field) throws IOException {
        List<UnknownFieldSet> messages = new ArrayList<>();
        for (ByteString each : owner.getField(field).getLengthDelimitedList()) {
            messages.add(UnknownFieldSet.parseFrom(each));
        }
        return messages;
    }

    private static ByteString bytes(UnknownFieldSet owner, int field) {
        return ByteString.copyFrom(owner.getField(field).getLengthDelimitedList());
    }

    private static String id(UnknownFieldSet span, int field) {
        return HexFormat.of().formatHex(bytes(span, field).toByteArray());
    }

    @Override
    public void close() {
        bound.close();
    }
}
