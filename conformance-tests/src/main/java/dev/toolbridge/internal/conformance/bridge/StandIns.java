package dev.toolbridge.internal.conformance.bridge;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.toolbridge.internal.conformance.check.CannotRun;
import dev.toolbridge.internal.conformance.check.Transcript;
import dev.toolbridge.internal.conformance.models.Messages;
import dev.toolbridge.internal.conformance.wire.Reply;
import dev.toolbridge.internal.conformance.wire.Subprocess;
import dev.toolbridge.internal.core.json.Json;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The far side of the bridge, on one port: an MCP server, HTTP functions and a model provider. */
public final class StandIns implements AutoCloseable {
    static final String MODEL = "conformance";
    private static final String FUNCTIONS = "/functions/";
    private static final int MAX_BODY = 8 << 20;
    private static final int THREADS = 32;

    static {
        // Otherwise each answer waits 40 ms between its headers and its body.
        System.setProperty("sun.net.httpserver.nodelay", "true");
    }

    private final ScriptedTools script = new ScriptedTools();
    private final StandInServer mcp = new StandInServer(script);
    private final StandInProvider provider = new StandInProvider();
    private final ExecutorService threads = Executors.newFixedThreadPool(THREADS, Subprocess::daemon);
    private final Transcript transcript;
    private final HttpServer server;
    private final URI base;

    /** Throws {@link CannotRun} if it cannot listen there. */
    public StandIns(String host, int port, Transcript transcript) {
        this.transcript = transcript;
        try {
            server = HttpServer.create(new InetSocketAddress(host, port), 0);
            base = new URI("http", null, host, server.getAddress().getPort(), null, null, null);
        } catch (IOException | URISyntaxException | IllegalArgumentException e) {
            throw new CannotRun(
                    "cannot listen on " + host + ":" + port + " (" + e.getMessage() + "); see --host and --port");
        }
        server.setExecutor(threads);
        server.createContext("/", this::serve);
        server.start();
    }

    /** A Toolbridge config. Its {@code mcpServers} is what most other bridges take too. */
    JsonNode config() {
        ObjectNode config = Json.object();
        config.putObject("mcpServers").putObject("conformance").put("url", base + "/mcp");
        config.putObject("providers")
                .putObject("conformance")
                .put("type", "openai")
                .put("baseUrl", base + "/v1")
                .put("apiKey", "none");
        // One check wants a large result to reach the model whole.
        config.putObject("models")
                .putObject(MODEL)
                .put("provider", "conformance")
                .put("model", MODEL)
                .putObject("abilities")
                .put("maxResultChars", 0);
        for (ObjectNode tool : ToolSet.FUNCTIONS.tools().values()) {
            String name = tool.path("name").asString();
            ObjectNode function = Messages.tool(Json.object()
                    .put("name", name)
                    .put("description", tool.path("description").asString())
                    .set("parameters", tool.path("inputSchema")));
            function.putObject("http").put("url", base + FUNCTIONS + name);
            config.withArrayProperty("functions").add(function);
        }
        return config;
    }

    ScriptedTools script() {
        return script;
    }

    StandInProvider provider() {
        return provider;
    }

    @Override
    public void close() {
        server.stop(0);
        threads.shutdownNow();
    }

    private void serve(HttpExchange exchange) throws IOException {
        try (exchange) {
            String path = exchange.getRequestURI().getPath();
            String body = new String(exchange.getRequestBody().readNBytes(MAX_BODY), UTF_8);
            transcript.add("bridge sent", exchange.getRequestMethod() + " " + path + " " + body);
            Response response = answer(exchange.getRequestMethod(), path, Reply.jsonOrMissing(body));
            transcript.add("bridge got", response.status() + " " + response.body());
            byte[] bytes = response.body().getBytes(UTF_8);
            exchange.getResponseHeaders().set("Content-Type", response.type());
            exchange.sendResponseHeaders(response.status(), bytes.length == 0 ? -1 : bytes.length);
            exchange.getResponseBody().write(bytes);
        }
    }

    private Response answer(String method, String path, JsonNode body) {
        if (path.equals("/v1/models")) {
            return StandInProvider.models();
        }
        if (!method.equals("POST")) {
            return Response.text(405, "");
        }
        if (path.startsWith(FUNCTIONS)) {
            return overHttp(script.run(path.substring(FUNCTIONS.length()), body));
        }
        return switch (path) {
            case "/mcp" -> mcp.answer(body);
            case "/v1/chat/completions" -> provider.answer(body);
            default -> Response.text(404, "");
        };
    }

    /** What a plain HTTP function says in place of an MCP result. */
    private static Response overHttp(JsonNode result) {
        if (result.has("structuredContent")) {
            return Response.json(200, result.path("structuredContent"));
        }
        return Response.text(
                result.has("isError") ? 500 : 200, result.at("/content/0/text").asString(""));
    }
}
