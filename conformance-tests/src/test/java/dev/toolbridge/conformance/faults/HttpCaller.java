package dev.toolbridge.conformance.faults;

import static dev.toolbridge.conformance.support.Jsons.json;
import static dev.toolbridge.conformance.support.TestBridge.toolCall;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Host;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.function.Supplier;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** A caller with a POST for each call, on kept-alive connections of its own. */
final class HttpCaller implements TestCaller {
    private final Kind kind;
    private final Replicas replicas;
    private final int home;
    private final List<String> headers = new ArrayList<>(List.of(Replicas.header(Replicas.CALLER)));
    private final List<Connection> all = new ArrayList<>();
    private final List<Queue<Connection>> idle = List.of(new ArrayDeque<>(), new ArrayDeque<>());

    HttpCaller(Kind kind, Replicas replicas, int home) {
        this.kind = kind;
        this.replicas = replicas;
        this.home = home;
        if (kind == Kind.SESSION || kind == Kind.ADOPTED_SESSION || kind == Kind.STATELESS) {
            headers.add("Accept: application/json, text/event-stream");
        }
        if (kind == Kind.SESSION || kind == Kind.ADOPTED_SESSION) {
            JsonNode hello = json(
                    "{'protocolVersion':'2025-11-25','capabilities':{},'clientInfo':{'name':'test','version':'1'}}");
            Connection.Response opened = post(
                            kind == Kind.SESSION ? home : 1 - home, "/mcp", Host.message(0, "initialize", hello))
                    .get();
            assertThat(opened.status()).as(opened.body()).isEqualTo(200);
            headers.add("Mcp-Session-Id: " + opened.headers().get("Mcp-Session-Id"));
        }
    }

    @Override
    public Supplier<String> start(Call call) {
        String tool = call.toolName();
        return switch (kind) {
            case REST -> expecting("", post(home, "/v1/tools/" + tool, call.arguments()));
            case TOOL_CALLS ->
                expecting(
                        "\"tool_call_id\":\"call_1\"",
                        post(
                                home,
                                "/v1/tool-calls",
                                toolCall("call_1", tool, call.arguments().toString())));
            case IDEMPOTENT -> atBothReplicas(call);
            case STATELESS ->
                expecting(
                        "\"jsonrpc\":\"2.0\",\"id\":1,",
                        post(
                                home,
                                "/mcp",
                                Host.message(1, "tools/call", Host.stateless(params(call), json("{}"))),
                                "MCP-Protocol-Version: " + Host.STATELESS,
                                "Mcp-Method: tools/call",
                                "Mcp-Name: " + tool));
            default ->
                expecting(
                        "\"jsonrpc\":\"2.0\",\"id\":1,",
                        post(home, "/mcp", Host.message(1, "tools/call", params(call))));
        };
    }

    private static ObjectNode params(Call call) {
        return json("{'name':$,'arguments':$}", call.toolName(), call.arguments());
    }

    private static Supplier<String> expecting(String id, Supplier<Connection.Response> pending) {
        return () -> {
            Connection.Response response = pending.get();
            if (response.status() == 200 && !id.isEmpty()) {
                assertThat(response.body()).containsOnlyOnce(id);
            }
            return response.body();
        };
    }

    private Supplier<String> atBothReplicas(Call call) {
        JsonNode body = toolCall("call_1", call.toolName(), call.arguments().toString());
        List<Supplier<Connection.Response>> pending = Stream.of(home, 1 - home)
                .map(replica -> post(replica, "/v1/tool-calls", body, "Idempotency-Key: call-" + call.serial))
                .toList();
        return () -> {
            List<Connection.Response> both = pending.stream().map(Supplier::get).toList();
            if (both.stream().allMatch(response -> response.status() == 200)) {
                assertThat(both.get(1).body())
                        .as("the repeat's answer")
                        .isEqualTo(both.get(0).body());
                return both.get(0).body();
            }
            return both.get(both.get(0).status() == 200 ? 1 : 0).body();
        };
    }

    private Supplier<Connection.Response> post(int replica, String path, JsonNode body, String... more) {
        Queue<Connection> free = idle.get(replica);
        if (free.isEmpty()) {
            free.add(replicas.connect(replica));
            all.addAll(free);
        }
        Connection connection = free.remove()
                .post(
                        path,
                        body,
                        Stream.concat(headers.stream(), Stream.of(more)).toArray(String[]::new));
        return () -> {
            Connection.Response response = connection.read();
            free.add(connection);
            return response;
        };
    }

    @Override
    public void assertNothingMore() {
        assertThat(all)
                .allSatisfy(connection ->
                        assertThat(connection.hasUnread()).as("a second answer").isFalse());
    }

    @Override
    public void close() {
        all.forEach(Connection::close);
    }
}
