package dev.toolbridge.conformance.faults;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Host;
import java.net.URI;
import java.util.function.Supplier;

/** One caller's way into the bridge. Every caller numbers its requests alike, so their ids collide. */
interface TestCaller extends AutoCloseable {
    enum Kind {
        SESSION,
        /** A session that was opened at the other replica. */
        ADOPTED_SESSION,
        STATELESS,
        SSE,
        WEBSOCKET,
        TOOL_CALLS,
        /** Each call is sent to both replicas at once, with one {@code Idempotency-Key}. */
        IDEMPOTENT,
        REST;

        boolean needsRedis() {
            return this == ADOPTED_SESSION || this == IDEMPOTENT;
        }
    }

    /** Starts a call; the supplier waits for the text of its answer, be that a result or an error. */
    Supplier<String> start(Call call);

    /** Fails if anything came beyond the one answer to each call. */
    void assertNothingMore();

    /** Goes away, with or without calls in flight. */
    @Override
    void close();

    static TestCaller open(Kind kind, Replicas replicas, int replica) {
        URI base = replicas.get(replica).url("");
        return switch (kind) {
            case SSE, WEBSOCKET ->
                new Duplex(Host.connect(base, Host.Transport.valueOf(kind.name()), "x-api-key", Replicas.CALLER)
                        .initialized());
            default -> new HttpCaller(kind, replicas, replica);
        };
    }

    /** An MCP host whose answers all come on one stream. */
    record Duplex(Host host) implements TestCaller {
        @Override
        public Supplier<String> start(Call call) {
            int id = host.startCall(call.toolName(), call.arguments());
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
