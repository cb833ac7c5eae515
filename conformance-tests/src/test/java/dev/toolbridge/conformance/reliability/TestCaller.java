package dev.toolbridge.conformance.reliability;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Host;
import dev.toolbridge.conformance.support.TestBridge;
import java.net.URI;
import java.util.function.Supplier;
import tools.jackson.databind.JsonNode;

/** One caller's way into the bridge. Every caller numbers its requests alike, so their ids collide. */
interface TestCaller extends AutoCloseable {
    enum Kind {
        SESSION,
        STATELESS,
        SSE,
        WEBSOCKET,
        TOOL_CALLS,
        REST
    }

    /** Starts a call; the supplier waits for the text of its answer, be that a result or an error. */
    Supplier<String> start(String tool, JsonNode arguments);

    /** Fails if anything came beyond the one answer to each call. */
    void assertNothingMore();

    /** Goes away, with or without calls in flight. */
    @Override
    void close();

    static TestCaller open(Kind kind, TestBridge bridge, String key) {
        URI base = bridge.url("");
        return switch (kind) {
            case SSE ->
                new Duplex(
                        Host.connect(base, Host.Transport.SSE, "x-api-key", key).initialized());
            case WEBSOCKET ->
                new Duplex(Host.connect(base, Host.Transport.WEBSOCKET, "x-api-key", key)
                        .initialized());
            default -> new HttpCaller(kind, base, key);
        };
    }

    /** An MCP host whose answers all come on one stream. */
    record Duplex(Host host) implements TestCaller {
        @Override
        public Supplier<String> start(String tool, JsonNode arguments) {
            int id = host.startCall(tool, arguments);
            return () -> host.answerTo(id).toString();
        }

        @Override
        public void assertNothingMore() {
            host.request("ping", json("{}"));
            assertThat(host.unread()).allMatch(message -> message.has("method"));
        }

        @Override
        public void close() {
            if (host instanceof Host.OverWebSocket socket) {
                socket.drop();
            } else {
                host.close();
            }
        }
    }
}
