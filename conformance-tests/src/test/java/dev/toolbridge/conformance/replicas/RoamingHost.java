package dev.toolbridge.conformance.replicas;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Events;
import dev.toolbridge.conformance.support.Host;
import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Waiting;
import dev.toolbridge.conformance.support.Web;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** A handshake-era host on Streamable HTTP, whose every request goes to the bridge that the test names. */
final class RoamingHost implements AutoCloseable {
    /** The arguments that make the scripted server ask. */
    static final ObjectNode FORM = json(
            "{'method':'elicitation/create','params':{'message':'Sure?','requestedSchema':{'type':'object','properties':{}}}}");

    private final List<JsonNode> unread = new CopyOnWriteArrayList<>();
    private final List<Events> streams = new ArrayList<>();
    private final String session;
    private int lastId;

    RoamingHost(TestBridge first, String revision, String... headers) {
        Web.Answer greeting = first.post(
                "/mcp",
                Host.message(
                        0,
                        "initialize",
                        json(
                                "{'protocolVersion':$,'capabilities':{'elicitation':{},'roots':{'listChanged':true}}}",
                                revision)),
                Stream.concat(Stream.of("x-api-key", "main"), Stream.of(headers))
                        .toArray(String[]::new));
        assertThat(greeting.status()).as(greeting.body()).isEqualTo(200);
        session = greeting.header("Mcp-Session-Id");
    }

    RoamingHost(TestBridge first) {
        this(first, "2025-11-25");
    }

    static ObjectNode accept(String word) {
        return json("{'action':'accept','content':{'word':$}}", word);
    }

    String session() {
        return session;
    }

    Events open(TestBridge bridge, String method, Object body, String... more) {
        String[] headers = Stream.concat(Stream.of("x-api-key", "main", "Mcp-Session-Id", session), Stream.of(more))
                .toArray(String[]::new);
        Events events = new Events(
                Web.request(method, bridge.url("/mcp"), body, headers), (type, data) -> unread.add(Jsons.parse(data)));
        streams.add(events);
        return events;
    }

    int start(TestBridge bridge, String method, JsonNode params) {
        open(bridge, "POST", Host.message(++lastId, method, params));
        return lastId;
    }

    JsonNode request(TestBridge bridge, String method, JsonNode params) {
        return answerTo(start(bridge, method, params));
    }

    int startCall(TestBridge bridge, String tool, JsonNode arguments) {
        return start(bridge, "tools/call", json("{'name':$,'arguments':$}", tool, arguments));
    }

    String call(TestBridge bridge, String tool, JsonNode arguments) {
        return Host.text(answerTo(startCall(bridge, tool, arguments)));
    }

    /** The status of the answer to a ping. */
    int ping(TestBridge bridge, String... headers) {
        return open(bridge, "POST", Host.message("ping", "ping", json("{}")), headers)
                .status();
    }

    int reply(TestBridge bridge, JsonNode question, JsonNode result) {
        return open(bridge, "POST", json("{'jsonrpc':'2.0','id':$,'result':$}", question.get("id"), result))
                .status();
    }

    int notify(TestBridge bridge, String method, JsonNode params) {
        return open(bridge, "POST", json("{'jsonrpc':'2.0','method':$,'params':$}", method, params))
                .status();
    }

    JsonNode answerTo(int id) {
        return Waiting.take(
                unread, message -> !message.has("method") && message.path("id").asInt(-1) == id);
    }

    JsonNode take(String method) {
        return Waiting.take(
                unread, message -> message.path("method").asString("").equals(method));
    }

    @Override
    public void close() {
        streams.forEach(Events::close);
    }
}
