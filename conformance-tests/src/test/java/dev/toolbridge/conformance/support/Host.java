package dev.toolbridge.conformance.support;

import static dev.toolbridge.conformance.support.Jsons.json;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.io.PrintStream;
import java.net.URI;
import java.net.http.WebSocket;
import java.nio.channels.Channels;
import java.nio.channels.Pipe;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** A bare MCP host on any transport, which shows a test every message as it came. */
public abstract class Host implements AutoCloseable {
    public static final String STATELESS = "2026-07-28";

    public enum Transport {
        HTTP,
        SSE,
        WEBSOCKET
    }

    private final List<JsonNode> unread = new CopyOnWriteArrayList<>();
    private final AtomicInteger received = new AtomicInteger();
    private int lastId = 1000;

    /** Connects to the routes under {@code base}, such as {@code bridge.url("")}. */
    public static Host connect(URI base, Transport transport, String... headers) {
        return switch (transport) {
            case HTTP -> new OverHttp(URI.create(base + "/mcp"), headers);
            case SSE -> new OverSse(URI.create(base + "/sse"), headers);
            case WEBSOCKET -> new OverWebSocket(URI.create(base + "/ws"), headers);
        };
    }

    public abstract void send(Object message);

    /** Goes away in the way that ends a session on this transport. */
    @Override
    public abstract void close();

    final void arrived(String text) {
        received.incrementAndGet();
        unread.add(Jsons.parse(text));
    }

    public int received() {
        return received.get();
    }

    /** Opens a 2025-11-25 session that can answer every kind of question. */
    public Host initialized() {
        initialize("2025-11-25", json("{'elicitation':{},'sampling':{},'roots':{}}"));
        return this;
    }

    public JsonNode initialize(String revision, JsonNode capabilities) {
        JsonNode result = request(
                        "initialize",
                        json(
                                "{'protocolVersion':$,'capabilities':$,'clientInfo':{'name':'test','version':'1'}}",
                                revision,
                                capabilities))
                .get("result");
        notify("notifications/initialized", json("{}"));
        return result;
    }

    /** {@code params} with the metadata of a stateless request. */
    public static ObjectNode stateless(ObjectNode params, JsonNode capabilities) {
        ObjectNode copy = params.deepCopy();
        copy.withObject("/_meta")
                .put("io.modelcontextprotocol/protocolVersion", STATELESS)
                .set("io.modelcontextprotocol/clientCapabilities", capabilities);
        return copy;
    }

    public static ObjectNode message(Object id, String method, JsonNode params) {
        return json("{'jsonrpc':'2.0','id':$,'method':$,'params':$}", id, method, params);
    }

    public void notify(String method, JsonNode params) {
        send(json("{'jsonrpc':'2.0','method':$,'params':$}", method, params));
    }

    /** Sends a request and returns its id. */
    public int start(String method, JsonNode params) {
        send(message(++lastId, method, params));
        return lastId;
    }

    public JsonNode request(String method, JsonNode params) {
        return answerTo(start(method, params));
    }

    public int startCall(String tool, JsonNode arguments) {
        return start("tools/call", json("{'name':$,'arguments':$}", tool, arguments));
    }

    /** The result of a call. */
    public JsonNode call(String tool, JsonNode arguments) {
        return answerTo(startCall(tool, arguments)).path("result");
    }

    public static String text(JsonNode result) {
        return (result.has("result") ? result.get("result") : result)
                .at("/content/0/text")
                .asString();
    }

    public JsonNode answerTo(Object id) {
        return take(message ->
                !message.has("method") && message.path("id").asString("").equals(id.toString()));
    }

    public JsonNode take(String method) {
        return take(message -> message.path("method").asString("").equals(method));
    }

    /** Waits for the first unread message that matches. */
    public JsonNode take(Predicate<JsonNode> wanted) {
        return Waiting.take(unread, wanted);
    }

    public List<JsonNode> unread() {
        return List.copyOf(unread);
    }

    /** Streamable HTTP. Requests with stateless metadata get the headers of that era. */
    public static final class OverHttp extends Host {
        private final URI url;
        private final List<String> headers;
        private final List<Events> streams = new CopyOnWriteArrayList<>();
        private volatile String session;

        public OverHttp(URI url, String... headers) {
            this.url = url;
            this.headers = List.of(headers);
        }

        public String session() {
            return session;
        }

        /** The stream or answer of the latest request. */
        public Events latest() {
            return streams.get(streams.size() - 1);
        }

        @Override
        public void send(Object message) {
            JsonNode sent = message instanceof JsonNode tree ? tree : json("{}");
            List<String> extra = new ArrayList<>();
            if (sent.at("/params/_meta").has("io.modelcontextprotocol/protocolVersion")) {
                extra.addAll(List.of(
                        "MCP-Protocol-Version",
                        STATELESS,
                        "Mcp-Method",
                        sent.path("method").asString()));
                extra.addAll(List.of(
                        "Mcp-Name",
                        sent.at("/params/name")
                                .asString(sent.at("/params/uri")
                                        .asString(sent.at("/params/taskId").asString("none")))));
            }
            Events reply = open("POST", message, extra.toArray(String[]::new));
            if (sent.path("method").asString("").equals("initialize")) {
                session = reply.header("Mcp-Session-Id");
                open("GET", null).status();
            } else if (!(sent.has("id") && sent.has("method"))) {
                reply.status();
            }
        }

        public Events open(String method, Object body, String... more) {
            List<String> all = new ArrayList<>(List.of("Accept", "application/json, text/event-stream"));
            all.addAll(headers);
            all.addAll(session == null ? List.of() : List.of("Mcp-Session-Id", session));
            all.addAll(List.of(more));
            Events events = new Events(
                    Web.request(method, url, body, all.toArray(String[]::new)), (type, data) -> arrived(data));
            streams.add(events);
            return events;
        }

        @Override
        public void close() {
            if (session != null) {
                open("DELETE", null).status();
            }
            streams.forEach(Events::close);
        }
    }

    private static final class OverSse extends Host {
        private final CompletableFuture<URI> endpoint = new CompletableFuture<>();
        private final Events events;
        private final String[] headers;

        OverSse(URI url, String... headers) {
            this.headers = headers;
            events = new Events(Web.request("GET", url, null, headers), (type, data) -> {
                if (type.equals("endpoint")) {
                    endpoint.complete(url.resolve(data));
                } else {
                    arrived(data);
                }
            });
            assertThat(events.status()).isEqualTo(200);
        }

        @Override
        public void send(Object message) {
            Web.Answer answer = Web.send("POST", endpoint.join(), message, headers);
            if (answer.status() != 202) {
                arrived(answer.body());
            }
        }

        @Override
        public void close() {
            events.close();
        }
    }

    /** A WebSocket, which a test can also drop. */
    public static final class OverWebSocket extends Host {
        private final WebSocket socket;

        public OverWebSocket(URI url, String... headers) {
            WebSocket.Builder builder = Web.CLIENT.newWebSocketBuilder().subprotocols("mcp");
            for (int i = 0; i < headers.length; i += 2) {
                builder.header(headers[i], headers[i + 1]);
            }
            socket = builder.buildAsync(
                            URI.create(url.toString().replaceFirst("http", "ws")), new WebSocket.Listener() {
                                private final StringBuilder text = new StringBuilder();

                                @Override
                                public CompletionStage<?> onText(WebSocket from, CharSequence piece, boolean last) {
                                    text.append(piece);
                                    if (last) {
                                        arrived(text.toString());
                                        text.setLength(0);
                                    }
                                    from.request(1);
                                    return null;
                                }
                            })
                    .join();
        }

        @Override
        public void send(Object message) {
            socket.sendText(message.toString(), true).join();
        }

        /** Loses the connection, with no close frame. */
        public void drop() {
            socket.abort();
        }

        @Override
        public void close() {
            socket.sendClose(WebSocket.NORMAL_CLOSURE, "");
        }
    }

    /** Speaks over a command's standard input and output. */
    public static final class OverStdio extends Host {
        private final PrintStream input;
        private final CompletableFuture<Integer> exit;

        public OverStdio(List<String> command) throws IOException {
            this(new ProcessBuilder(command)
                    .redirectError(Checkout.scratch().resolve("err").toFile())
                    .start());
        }

        public OverStdio(Process process) {
            this(
                    process.getOutputStream(),
                    process.getInputStream(),
                    process.onExit().thenApply(Process::exitValue));
        }

        private OverStdio(OutputStream input, InputStream output, CompletableFuture<Integer> exit) {
            this.input = new PrintStream(input, true, UTF_8);
            this.exit = exit;
            Thread reader = new Thread(() -> new BufferedReader(new InputStreamReader(output, UTF_8))
                    .lines()
                    .forEach(this::arrived));
            reader.setDaemon(true);
            reader.start();
        }

        /** Runs a {@code toolbridge} command in this JVM, on a pair of pipes. */
        public static Host inProcess(String... arguments) throws IOException {
            Pipe in = Pipe.open();
            Pipe out = Pipe.open();
            PrintStream written = new PrintStream(Channels.newOutputStream(out.sink()));
            InProcessCommand command =
                    new InProcessCommand(Map.of(), Channels.newInputStream(in.source()), written, arguments);
            return new OverStdio(
                    Channels.newOutputStream(in.sink()),
                    Channels.newInputStream(out.source()),
                    command.exit().whenComplete((status, failure) -> {
                        written.close();
                        TestBridge.assertClean(command.err());
                    }));
        }

        @Override
        public void send(Object message) {
            input.println(message);
        }

        @Override
        public void close() {
            input.close();
            assertThat(Waiting.result(exit)).isZero();
        }
    }
}
