package dev.toolbridge.conformance.support;

import static dev.toolbridge.conformance.support.Jsons.json;

import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * An MCP server over Streamable HTTP whose answer to each method a test writes. It speaks the handshake era unless it is
 * given an answer to {@code server/discover}.
 */
public final class StubMcpServer {
    private final Map<String, Consumer<Call>> methods = new ConcurrentHashMap<>();
    private final List<JsonNode> received = new CopyOnWriteArrayList<>();
    private final String url;

    /** A request, and the event stream that answers it. */
    public record Call(StubServer.Request http) {
        public JsonNode params() {
            return http.json().path("params");
        }

        public Call send(JsonNode message) {
            http.stream("data: " + message + "\n\n");
            return this;
        }

        public Call notify(String name, JsonNode params) {
            return send(json("{'jsonrpc':'2.0','method':$,'params':$}", "notifications/" + name, params));
        }

        public void answer(JsonNode result) {
            end("result", result);
        }

        public void refuse(int code) {
            refuse(json("{'code':$,'message':'Refused'}", code));
        }

        public void refuse(JsonNode error) {
            end("error", error);
        }

        private void end(String key, JsonNode value) {
            send(json("{'jsonrpc':'2.0','id':$,$:$}", http.json().get("id"), key, value));
            http.exchange().close();
        }
    }

    /** Serves at {@code /name}, and starts with one tool, {@code t}, and no answer to a call of it. */
    public StubMcpServer(StubServer http, String name, String capabilities) {
        url = http.url("/" + name);
        answers(
                "initialize",
                "{'protocolVersion':'2025-11-25','serverInfo':{'name':'stub','version':'1'},'capabilities':"
                        + capabilities + "}");
        answers("tools/list", "{'tools':[{'name':'t','inputSchema':{'type':'object'}}]}");
        http.on("/" + name, this::serve);
    }

    /** A stateless server's revision is named, since a probe that is slow on a busy machine would be overtaken by {@code initialize}. */
    public ObjectNode config() {
        ObjectNode config = json("{'type':'http','url':$}", url);
        return methods.containsKey("server/discover") ? config.put("protocolVersion", Host.STATELESS) : config;
    }

    public StubMcpServer on(String method, Consumer<Call> handler) {
        methods.put(method, handler);
        return this;
    }

    public StubMcpServer answers(String method, String result) {
        return on(method, call -> call.answer(json(result)));
    }

    public List<JsonNode> received(String method) {
        return received.stream()
                .filter(message -> message.path("method").asString("").equals(method))
                .toList();
    }

    private void serve(StubServer.Request request) {
        if (!request.method().equals("POST")) {
            request.reply(405, "");
            return;
        }
        JsonNode message = request.json();
        received.add(message);
        if (message.has("id") && message.has("method")) {
            methods.getOrDefault(message.get("method").asString(), call -> call.refuse(-32601))
                    .accept(new Call(request));
        } else {
            request.reply(202, "");
        }
    }
}
