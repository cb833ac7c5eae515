package dev.toolbridge.internal.adapters.mcp.client;

import static dev.toolbridge.internal.core.pipeline.TestTools.json;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.adapters.mcp.RpcError;
import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.TestLoop;
import dev.toolbridge.internal.core.json.Json;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** An MCP server on a test loop, whose answers a test writes and whose connections it breaks. It has one tool, {@code t}. */
public final class FakeServer implements McpTransport.Dialer {
    /** A request that has reached the server. */
    public record Received(RpcMessage.Request request, FakeConnection connection, CompletableFuture<Void> delivery) {
        public ObjectNode params() {
            return request.params();
        }

        public void answer(String result) {
            connection.push(new RpcMessage.Result(request.id(), json(result)));
        }

        public void refuse(int code, String data) {
            connection.push(new RpcMessage.Failure(request.id(), new RpcError(code, "Refused", json(data))));
        }

        /** Fails as an HTTP error would, with the connection still usable. */
        public void lose() {
            delivery.completeExceptionally(new CallException(CallException.Kind.LOST, "it answered HTTP 503"));
        }
    }

    public final List<FakeConnection> connections = new ArrayList<>();
    public boolean down;

    private final TestLoop loop;
    private final Map<String, Consumer<Received>> handlers = new HashMap<>();
    private final List<JsonNode> messages = new ArrayList<>();
    private final List<Received> calls = new ArrayList<>();

    private FakeServer(TestLoop loop) {
        this.loop = loop;
        answers("tools/list", "{'tools':[{'name':'t'}]}").on("tools/call", calls::add);
    }

    public static FakeServer handshakeEra(TestLoop loop, String capabilities) {
        return new FakeServer(loop)
                .answers("initialize", "{'protocolVersion':'2025-11-25','capabilities':" + capabilities + "}");
    }

    public static FakeServer stateless(TestLoop loop, String capabilities) {
        return new FakeServer(loop)
                .answers("server/discover", "{'supportedVersions':['2026-07-28'],'capabilities':" + capabilities + "}");
    }

    public FakeServer on(String method, Consumer<Received> handler) {
        handlers.put(method, handler);
        return this;
    }

    public FakeServer answers(String method, String result) {
        return on(method, request -> request.answer(result));
    }

    /** The messages of one method so far; with "", the answers to the server's own requests. */
    public List<JsonNode> received(String method) {
        loop.runPending();
        return messages.stream()
                .filter(message -> message.path("method").asString("").equals(method))
                .toList();
    }

    /** The latest {@code tools/call}, unless the test handles those itself. */
    public Received lastCall() {
        loop.runPending();
        return calls.get(calls.size() - 1);
    }

    public FakeConnection connection() {
        loop.runPending();
        return connections.get(connections.size() - 1);
    }

    /** {@code address} tells it from another server of the same name. */
    public McpSource asSource(String name, String address) {
        return new McpSource(
                loop,
                new UpstreamSettings(name, address, List.of(this), null, Duration.ofSeconds(30), null, Json.object()));
    }

    @Override
    public McpTransport dial(McpTransport.TransportListener listener) {
        FakeConnection connection = new FakeConnection(listener);
        connections.add(connection);
        if (down) {
            connection.drop("connection refused");
        }
        return connection;
    }

    public final class FakeConnection implements McpTransport {
        public final long openedAt = loop.nanoTime();
        public boolean closed;
        private final TransportListener listener;

        FakeConnection(TransportListener listener) {
            this.listener = listener;
        }

        public void push(RpcMessage message) {
            loop.execute(() -> listener.received(message.toJson(), null));
        }

        public void drop(String reason) {
            closed = true;
            loop.execute(() -> listener.closed(reason));
        }

        @Override
        public CompletableFuture<?> send(RpcMessage message, Map<String, String> headers) {
            CompletableFuture<Void> delivery = new CompletableFuture<>();
            if (closed) {
                return delivery;
            }
            messages.add(Json.parse(Json.text(message.toJson())));
            if (message instanceof RpcMessage.Request request) {
                handlers.getOrDefault(request.method(), unknown -> unknown.refuse(RpcError.METHOD_NOT_FOUND, "{}"))
                        .accept(new Received(request, this, delivery));
            } else {
                delivery.complete(null);
            }
            return delivery;
        }

        @Override
        public CompletableFuture<Void> close() {
            closed = true;
            return completedFuture(null);
        }
    }
}
