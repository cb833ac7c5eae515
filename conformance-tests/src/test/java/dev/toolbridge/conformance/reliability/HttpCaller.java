package dev.toolbridge.conformance.reliability;

import static dev.toolbridge.conformance.support.Jsons.json;
import static dev.toolbridge.conformance.support.TestBridge.toolCall;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Host;
import dev.toolbridge.conformance.support.RawHttp;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.Socket;
import java.net.URI;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * A caller with a POST for each call, on kept-alive connections of its own. They are plain sockets, so that a closed
 * connection is the bridge's doing and not that of a client's pool.
 */
final class HttpCaller implements TestCaller {
    private static final Pattern LENGTH = Pattern.compile("(?i)content-length: (\\d+)");
    private static final Pattern SESSION = Pattern.compile("(?i)mcp-session-id: \\S+");

    private record Response(String head, String body) {}

    private final Kind kind;
    private final URI base;
    private final List<String> headers = new ArrayList<>();
    private final List<Socket> all = new ArrayList<>();
    private final Queue<Socket> idle = new ArrayDeque<>();

    HttpCaller(Kind kind, URI base, String key) {
        this.kind = kind;
        this.base = base;
        headers.add("x-api-key: " + key);
        if (kind == Kind.SESSION || kind == Kind.STATELESS) {
            headers.add("Accept: application/json, text/event-stream");
        }
        if (kind == Kind.SESSION) {
            JsonNode hello = json(
                    "{'protocolVersion':'2025-11-25','capabilities':{},'clientInfo':{'name':'test','version':'1'}}");
            String head =
                    read(post("/mcp", Host.message(0, "initialize", hello))).head();
            headers.add(
                    SESSION.matcher(head).results().findFirst().orElseThrow().group());
        }
    }

    @Override
    public Supplier<String> start(String tool, JsonNode arguments) {
        ObjectNode params = json("{'name':$,'arguments':$}", tool, arguments);
        Socket socket = switch (kind) {
            case REST -> post("/v1/tools/" + tool, arguments);
            case TOOL_CALLS -> post("/v1/tool-calls", toolCall("call_1", tool, arguments.toString()));
            case STATELESS ->
                post(
                        "/mcp",
                        Host.message(1, "tools/call", Host.stateless(params, json("{}"))),
                        "MCP-Protocol-Version: " + Host.STATELESS,
                        "Mcp-Method: tools/call",
                        "Mcp-Name: " + tool);
            default -> post("/mcp", Host.message(1, "tools/call", params));
        };
        return () -> {
            String body = read(socket).body();
            if (kind != Kind.REST) {
                assertThat(body)
                        .containsOnlyOnce(
                                kind == Kind.TOOL_CALLS
                                        ? "\"tool_call_id\":\"call_1\""
                                        : "\"jsonrpc\":\"2.0\",\"id\":1,");
            }
            return body;
        };
    }

    private Socket post(String path, JsonNode body, String... more) {
        try {
            if (idle.isEmpty()) {
                idle.add(RawHttp.connect(base));
                all.addAll(idle);
            }
            Socket socket = idle.remove();
            RawHttp.write(
                    socket,
                    RawHttp.postText(
                            path,
                            body.toString(),
                            Stream.concat(headers.stream(), Stream.of(more)).toArray(String[]::new)));
            return socket;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private Response read(Socket socket) {
        try {
            String head = RawHttp.readUntil(socket, "\r\n\r\n");
            assertThat(head).as("the response to " + kind).startsWith("HTTP/1.1");
            Matcher length = LENGTH.matcher(head);
            String body = length.find()
                    ? new String(socket.getInputStream().readNBytes(Integer.parseInt(length.group(1))), UTF_8)
                    : RawHttp.readUntil(socket, "\r\n0\r\n\r\n");
            idle.add(socket);
            return new Response(head, body);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public void assertNothingMore() {
        assertThat(all)
                .allSatisfy(socket ->
                        assertThat(socket.getInputStream().available()).isZero());
    }

    @Override
    public void close() {
        try {
            for (Socket socket : all) {
                socket.close();
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
