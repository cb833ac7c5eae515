package dev.toolbridge.conformance.replicas;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.*;
import dev.toolbridge.conformance.support.Host;
import dev.toolbridge.conformance.support.Person;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Waiting;
import dev.toolbridge.conformance.support.Web;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.*;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class SharedQuestionsTest {
    @AutoClose
    private final StubServer provider = new StubServer()
            .on(
                    "/",
                    request -> request.reply(
                            200,
                            json(
                                    "{'choices':[{'index':0,'finish_reason':'tool_calls','message':{'role':'assistant','tool_calls':[$]}}]}",
                                    TestBridge.toolCall("c", "count", "{}"))));

    @AutoClose
    private final Pair pair = new Pair(config -> config.setAll(json(
                    "{'tools':{'*':{'approval':'caller'}},'providers':{'p':{'type':'openai','baseUrl':$}}}",
                    provider.url("/v1")))
            .remove("mcpServers"));

    private final Person atA = new Person(pair.a, "main");
    private final Person atB = new Person(pair.b, "main");

    @Test
    void eitherReplicaListsAQuestionAndOfAnswersThatRaceOneCounts() {
        for (int round = 0; round < 5; round++) {
            int before = pair.runs.get();
            CompletableFuture<Web.Answer> call = Pair.start(round % 2 == 0 ? pair.a : pair.b, "count", "main");
            JsonNode question = atB.next();
            assertThat(atA.next()).isEqualTo(question);
            assertThat(new Person(pair.b, "other").open()).isEmpty();
            assertThat(new Person(pair.b, "other")
                            .post(question, "{'action':'accept'}")
                            .status())
                    .isEqualTo(404);

            List<CompletableFuture<Web.Answer>> racing = Stream.of(pair.b, pair.a, pair.b, pair.a)
                    .map(replica -> Web.sendAsync(Web.request(
                            "POST",
                            replica.url("/v1/questions/" + question.get("id").asString()),
                            json("{'action':'accept'}"),
                            "x-api-key",
                            "main")))
                    .toList();
            assertThat(racing)
                    .extracting(answer -> Waiting.result(answer).status())
                    .containsExactlyInAnyOrder(200, 404, 404, 404);
            assertThat(Waiting.result(call).body()).contains("run " + (before + 1));
            assertThat(pair.runs).hasValue(before + 1);
        }
    }

    private static Host hostAt(TestBridge replica) {
        return new Host.OverHttp(replica.url("/mcp"), "x-api-key", "main");
    }

    /** The retry with which a stateless host approves its call. */
    private static ObjectNode approving(Host host, String tool) {
        ObjectNode call = Host.stateless(json("{'name':$}", tool), json("{'elicitation':{}}"));
        JsonNode asked = host.answerTo(host.start("tools/call", call)).get("result");
        return call.setAll(json(
                "{'requestState':$,'inputResponses':{$:{'action':'accept'}}}",
                asked.get("requestState"),
                asked.get("inputRequests").propertyNames().iterator().next()));
    }

    @Test
    void aStatelessHostGivesItsApprovalToAnyReplicaAndOnce() {
        try (Host first = hostAt(pair.a);
                Host second = hostAt(pair.b)) {
            int before = pair.runs.get();
            ObjectNode retry = approving(first, "count");
            assertThat(second.answerTo(second.start("tools/call", retry)).toString())
                    .contains("run " + (before + 1));
            for (Host host : List.of(first, second)) {
                assertThat(host.answerTo(host.start("tools/call", retry)).toString())
                        .contains("already used");
            }
            assertThat(pair.runs).hasValue(before + 1);

            second.start("tools/call", approving(first, "wait"));
            Waiting.next(pair.waiting);
        }
        Waiting.soon()
                .until(() ->
                        pair.a.get("/metrics", "x-api-key", "main").body().contains("toolbridge_calls_in_flight 0"));
    }

    @Test
    void argumentsTooLargeForANoticeReachTheOtherReplica() {
        String text = "x".repeat(300_000);
        CompletableFuture<Web.Answer> call = Web.sendAsync(
                Web.request("POST", pair.a.url("/v1/tools/count"), json("{'text':$}", text), "x-api-key", "main"));
        assertThat(atB.decline().at("/arguments/text").asString()).isEqualTo(text);
        assertThat(Waiting.result(call).status()).isEqualTo(403);
    }

    @Test
    void aReplicasOwnQuestionsOutliveTheStoreAndAreSharedAgainWhenItIsBack() {
        List<CompletableFuture<Web.Answer>> calls =
                List.of(Pair.start(pair.a, "count", "main"), Pair.start(pair.a, "count", "main"));
        Waiting.soon().until(() -> atB.open().size() == 2);
        pair.redis.close();
        pair.awaitStore("failed");
        assertThat(atB.post(atA.next(), "{'action':'accept'}").status()).isEqualTo(503);
        atA.decline();
        assertThat(approveAHostedCall()).isEqualTo(503);

        pair.ensureRedis();
        atB.decline();
        assertThat(calls).allMatch(call -> Waiting.result(call).body().contains("declined"));
    }

    private int approveAHostedCall() {
        ObjectNode request = json(
                "{'model':'m','input':[{'role':'user','content':'Go.'}],'tools':[{'type':'mcp','server_label':'functions'}]}");
        JsonNode asked = pair.a
                .post("/v1/responses", request, "x-api-key", "main")
                .json()
                .get("output")
                .valueStream()
                .filter(item -> item.get("type").asString().equals("mcp_approval_request"))
                .findFirst()
                .orElseThrow();
        request.withArrayProperty("input")
                .add(asked)
                .add(json("{'type':'mcp_approval_response','approval_request_id':$,'approve':true}", asked.get("id")));
        return pair.a.post("/v1/responses", request, "x-api-key", "main").status();
    }
}
