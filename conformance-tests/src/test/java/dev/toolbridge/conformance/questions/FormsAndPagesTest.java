package dev.toolbridge.conformance.questions;

import static dev.toolbridge.conformance.support.Jsons.json;
import static dev.toolbridge.conformance.support.TestBridge.toolCall;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.*;
import dev.toolbridge.conformance.support.AskingServer;
import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Host;
import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.Person;
import dev.toolbridge.conformance.support.Run;
import dev.toolbridge.conformance.support.StubMcpServer;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Waiting;
import dev.toolbridge.conformance.support.Web;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.*;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** A server's questions, for callers that have no way of their own to answer. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class FormsAndPagesTest {
    private static final String[] WAIT = {"X-Toolbridge-Questions", "wait"};
    private static final JsonNode PAGE =
            json("{'mode':'url','message':'Pay first','url':'https://pay.example/1','elicitationId':'e1'}");

    @AutoClose
    private final StubServer http = new StubServer();

    private final StubMcpServer stateless = AskingServer.on(http, "new");
    private final StubMcpServer handshake = new StubMcpServer(http, "old", "{'tools':{}}");
    private final ObjectNode config = json(
            "{'mcpServers':{'new':$,'old':$,'guarded':$},'tools':{'guarded__*':{'approval':'caller'}},'limits':{'maxQuestionsPerKey':1}}",
            stateless.config(),
            handshake.config(),
            stateless.config());

    @AutoClose
    private final TestBridge bridge = TestBridge.serve(config);

    private final Person person = new Person(bridge, "none");

    private CompletableFuture<Web.Answer> start(String tool, JsonNode ask, String... headers) {
        return Web.sendAsync(Web.request(
                "POST",
                bridge.url("/v1/tool-calls"),
                toolCall("c", tool, json("{'ask':$}", ask).toString()),
                headers));
    }

    @Test
    void aFormWaitsOnlyIfTheRequestSaysSoAndItsAnswerIsChecked() {
        assertThat(Waiting.result(start("new__t", AskingServer.FORM)).body()).contains("needs elicitation");

        CompletableFuture<Web.Answer> call = start("new__t", AskingServer.FORM, WAIT);
        JsonNode question = person.next();
        assertThat(((ObjectNode) question.deepCopy()).retain("kind", "source", "message", "schema"))
                .isEqualTo(json(
                        "{'kind':'form','source':'new','message':'Who is it for?','schema':$}",
                        AskingServer.FORM.at("/params/requestedSchema")));
        Web.Answer oneTooMany = bridge.post("/v1/tools/new__t", json("{'ask':$}", AskingServer.FORM), WAIT);
        assertThat(oneTooMany.status()).isEqualTo(501);
        assertThat(oneTooMany.body()).contains("limits.maxQuestionsPerKey");
        Web.Answer refused = person.post(question, "{'action':'accept','content':{'name':'A'}}");
        assertThat(refused.status()).isEqualTo(422);
        assertThat(refused.body()).contains("name");

        person.answer("{'action':'accept','content':{'name':'Ann'}}");
        assertThat(Waiting.result(call).body()).contains("Ann");
    }

    @Test
    void aHandshakeServerGetsItsAnswerAndMayWithdrawItsQuestion() {
        BlockingQueue<StubMcpServer.Call> calls = new LinkedBlockingQueue<>();
        handshake.on("tools/call", calls::add);
        CompletableFuture<Web.Answer> call = start("old__t", PAGE, WAIT);
        StubMcpServer.Call held = Waiting.next(calls);

        held.send(json("{'jsonrpc':'2.0','id':'q1','method':'elicitation/create','params':$}", PAGE));
        assertThat(person.decline().get("url").asString()).isEqualTo("https://pay.example/1");
        Waiting.soon()
                .until(() -> handshake
                        .received("")
                        .toString()
                        .contains("\"id\":\"q1\",\"result\":{\"action\":\"decline\"}"));

        held.send(json("{'jsonrpc':'2.0','id':'q2','method':'elicitation/create','params':$}", PAGE));
        assertThat(person.next().get("kind").asString()).isEqualTo("url");
        held.notify("cancelled", json("{'requestId':'q2'}"));
        person.awaitNone();
        held.answer(json("{'content':[{'type':'text','text':'Unpaid'}]}"));
        assertThat(Waiting.result(call).body()).contains("Unpaid");
    }

    @Test
    void aCallThatNeedsAVisitFirstIsMadeAgainAfterIt() {
        handshake.on(
                "tools/call",
                call -> call.refuse(json("{'code':-32042,'message':'Unpaid','data':{'elicitations':[$]}}", PAGE)));
        CompletableFuture<Web.Answer> call = start("old__t", PAGE, WAIT);
        person.decline();
        assertThat(Waiting.result(call).body()).contains("declined to open");

        call = start("old__t", PAGE, WAIT);
        person.next();
        handshake.answers("tools/call", "{'content':[{'type':'text','text':'Paid'}]}");
        person.accept();
        assertThat(Waiting.result(call).body()).contains("Paid");
    }

    @Test
    void aStatelessHostIsAskedForApprovalOnceThoughTheServerHasAQuestionToo() {
        try (Host host = new Host.OverHttp(bridge.url("/mcp"))) {
            ObjectNode params = Host.stateless(
                    json("{'name':'guarded__t','arguments':{'ask':$}}", AskingServer.FORM), json("{'elicitation':{}}"));
            for (String expected : List.of("Allow this call", "[guarded] Who is it for?")) {
                JsonNode asked = host.answerTo(host.start("tools/call", params)).get("result");
                assertThat(asked.findValue("message").asString()).startsWith(expected);
                String key =
                        asked.get("inputRequests").propertyNames().iterator().next();
                params.set("requestState", asked.get("requestState"))
                        .set("inputResponses", json("{$:{'action':'accept','content':{'name':'Ann'}}}", key));
            }
            assertThat(host.answerTo(host.start("tools/call", params)).toString())
                    .contains("Ann");
        }
    }

    @Test
    void theCallCommandAsksForEachFieldUntilItFits() {
        Run run = Run.toolbridge(
                Map.of(),
                "\nA\nZoë\nmany\n\n",
                "call",
                "--config",
                Checkout.configFile(config).toString(),
                "new__t",
                json("{'ask':$}", AskingServer.FORM).toString());
        assertThat(run.err()).contains("[new] Who is it for?", "Name: ", "seats (default 2): ");
        assertThat(Jsons.parse(run.out())).isEqualTo(json("{'action':'accept','content':{'name':'Zoë','seats':2}}"));
    }
}
