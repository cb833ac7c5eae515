package dev.toolbridge.conformance.mcp;

import static dev.toolbridge.conformance.support.Jsons.json;
import static dev.toolbridge.conformance.support.Waiting.soon;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Host;
import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.ScriptedServer;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Web;
import java.util.List;
import java.util.function.ToLongFunction;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** A handshake-era server's questions and log lines reach the right caller, or nobody. */
class QuestionsTest {
    private static final ObjectNode FORM = json(
            "{'method':'elicitation/create','params':{'message':'Sure?','requestedSchema':{'type':'object','properties':{}}}}");
    private static final ObjectNode CAN_ELICIT = json("{'elicitation':{}}");
    private static final ObjectNode ACCEPT = json("{'action':'accept','content':{'secret':'mine'}}");

    @AutoClose
    private final TestBridge bridge = TestBridge.serve(json(
            "{'mcpServers':{'s':$,'own':$}}",
            ScriptedServer.config(),
            ScriptedServer.config()
                    .put("isolation", "session")
                    .put("maxSessions", 2)
                    .put("idleTimeout", "5s")));

    private Host connect(String... headers) {
        return Host.connect(bridge.url(""), Host.Transport.HTTP, headers);
    }

    private static void reply(Host host, JsonNode question, JsonNode result) {
        host.send(json("{'jsonrpc':'2.0','id':$,'result':$}", question.get("id"), result));
    }

    private static ObjectNode statelessCall(String tool, JsonNode arguments) {
        return Host.stateless(json("{'name':$,'arguments':$}", tool, arguments), CAN_ELICIT);
    }

    @Test
    void whileTwoCallersShareAServerNeitherIsAskedOrSentLogs() {
        try (Host bystander = connect().initialized();
                Host asker = connect().initialized()) {
            asker.call("s__log", json("{'n':1}"));
            assertThat(asker.take("notifications/message").at("/params/level").asString())
                    .isEqualTo("error");

            int held = bystander.start("tools/call", json("{'name':'s__progress','_meta':{'progressToken':1}}"));
            bystander.take("notifications/progress");
            assertThat(Host.text(asker.call("s__ask", FORM))).contains("cannot tell which caller");
            asker.call("s__log", json("{'n':2}"));

            // The server may still be speaking of a call that was cancelled a moment ago.
            bystander.notify("notifications/cancelled", json("{'requestId':$}", held));
            assertThat(Host.text(asker.call("s__ask", FORM))).contains("cannot tell which caller");
            assertThat(asker.unread()).isEmpty();
            assertThat(bystander.unread())
                    .allMatch(message -> message.path("method").asString().endsWith("progress"));
        }
    }

    @Test
    void aLogLineIsNotGivenToACallThatOutlivedAnotherCallers() {
        try (Host slow = connect().initialized()) {
            int id = slow.startCall("s__hold", json("{}"));
            soon().until(() -> bridge.call("s__state", "{}").contains("\"held\":1"));
            // The line follows the answer to this call, when only the other caller's is in flight.
            bridge.call("s__log", json("{'afterAnswer':true}"));
            bridge.call("s__release", "{}");
            slow.answerTo(id);
            assertThat(slow.unread()).isEmpty();
        }
    }

    @Test
    void aQuestionOutlivesTheCallersOtherCalls() {
        try (Host host = Host.connect(bridge.url(""), Host.Transport.WEBSOCKET).initialized()) {
            int asking = host.startCall("s__hold", json("{'asksAtEnd':$}", FORM));
            // The question comes while this newer call is in flight, and that ends first.
            host.call("s__release", json("{}"));
            reply(host, host.take("elicitation/create"), ACCEPT);
            assertThat(Host.text(host.answerTo(asking))).contains("mine");
            assertThat(host.unread()).isEmpty();
        }
    }

    @Test
    void aParkedCallContinuesOnlyWithItsOwnStateForItsOwnCallerAndCall() {
        try (Host host = connect("X-Toolbridge-Session", "one");
                Host other = connect("X-Toolbridge-Session", "two")) {
            JsonNode parked =
                    host.request("tools/call", statelessCall("s__ask", FORM)).get("result");
            String state = parked.path("requestState").asString();
            ObjectNode answers = json(
                    "{'inputResponses':{$:$},'requestState':$}",
                    parked.path("inputRequests").propertyNames().iterator().next(),
                    ACCEPT,
                    state);
            ObjectNode retry = statelessCall("s__ask", FORM).setAll(answers);

            assertThat(List.of(
                            other.request("tools/call", retry),
                            host.request("tools/call", retry.deepCopy().put("requestState", "f" + state.substring(1))),
                            host.request(
                                    "tools/call",
                                    statelessCall("s__ask", json("{}")).setAll(answers)),
                            host.request(
                                    "tools/call", statelessCall("s__echo", FORM).setAll(answers))))
                    .allSatisfy(refused ->
                            assertThat(refused.at("/error/code").intValue()).isEqualTo(-32602));

            assertThat(Host.text(host.request("tools/call", retry))).contains("mine");
            assertThat(host.request("tools/call", retry).at("/error/message").asString())
                    .contains("already used");
        }
    }

    @Test
    void anOlderHostGetsAFormThatItCanShow() {
        try (Host host = connect()) {
            host.initialize("2025-06-18", CAN_ELICIT);
            int id = host.startCall("s__ask", json("""
                    {'method':'elicitation/create','params':{'mode':'form','message':'Pick','requestedSchema':{'type':'object','properties':{
                      'one':{'type':'string','oneOf':[{'const':'r','title':'Red'}],'default':'r'},
                      'many':{'type':'array','items':{'type':'string','enum':['x','y']}}}}}}"""));
            JsonNode question = host.take("elicitation/create");
            assertThat(question.at("/params/requestedSchema/properties/one/enumNames/0")
                            .asString())
                    .isEqualTo("Red");
            assertThat(question.at("/params/requestedSchema/properties/many/type")
                            .asString())
                    .isEqualTo("string");

            reply(host, question, json("{'action':'accept','content':{'many':'x, y'}}"));
            assertThat(Jsons.parse(Host.text(host.answerTo(id))).get("content"))
                    .isEqualTo(json("{'many':['x','y'],'one':'r'}"));
        }
    }

    @Test
    void isolatedCallersEachGetAChildUpToTheCapUntilTheyLeaveOrIdle() {
        ToLongFunction<Host> child = host -> Jsons.parse(Host.text(host.call("own__state", json("{}"))))
                .path("pid")
                .longValue();
        try (Host staying = connect().initialized()) {
            long kept = child.applyAsLong(staying);
            int id = staying.startCall("own__ask", json("{'method':'roots/list','params':{}}"));
            JsonNode question = staying.take("roots/list");
            long left;
            try (Host leaving = connect().initialized()) {
                left = child.applyAsLong(leaving);
                assertThat(left).isNotEqualTo(kept);
                Web.Answer third = bridge.post("/v1/tool-calls", TestBridge.toolCall("a", "own__state", "{}"));
                assertThat(third.status()).isEqualTo(429);
                assertThat(third.body()).contains("maxSessions");
            }
            soon().until(() -> ProcessHandle.of(left).isEmpty());

            reply(staying, question, json("{'roots':[{'uri':'file:///mine'}]}"));
            assertThat(Host.text(staying.answerTo(id))).contains("file:///mine");
            soon().until(() -> ProcessHandle.of(kept).isEmpty());
            assertThat(child.applyAsLong(staying)).isNotEqualTo(kept);
        }
    }
}
