package dev.toolbridge.conformance.questions;

import static dev.toolbridge.conformance.support.Jsons.json;
import static dev.toolbridge.conformance.support.TestBridge.toolCall;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.*;
import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Host;
import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.Person;
import dev.toolbridge.conformance.support.Run;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Waiting;
import dev.toolbridge.conformance.support.Web;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.stream.Stream;
import org.junit.jupiter.api.*;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Approvals on each route that calls a tool without a model. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class ApprovalsTest {
    private static final JsonNode ELICITATION = json("{'elicitation':{}}");
    private static final Map<String, String> VARIABLES = Map.of("ACCOUNT", "acct-secret");

    private final List<String> ran = new CopyOnWriteArrayList<>();
    private final Path audit = Checkout.scratch().resolve("approvals-" + UUID.randomUUID() + ".jsonl");

    @AutoClose
    private final StubServer functions = new StubServer().on("/", request -> {
        ran.add(request.target().substring(1) + " " + request.body());
        request.reply(200, json("{'done':true}"));
    });

    private final ObjectNode config = json(
            """
            {'functions':$,'audit':{'file':$},
             'tools':{'*':{'approval':'caller','approvalFor':'writes'},'look':{'readOnly':true},'wipe':{'approval':'operator'},
                      'book':{'undo':'cancel'},'note':{'approval':'none','undo':'wipe'},
                      'refund':{'arguments':{'tenant':'acme','account':$,'auth':{'user':'shop','password':'written-secret'}}}},
             'keys':{'ann':{'key':'ann'},'bob':{'key':'bob'},'ops':{'key':'ops','operator':true}}}""",
            Stream.of("refund", "look", "wipe", "book", "cancel", "note")
                    .map(name -> json(
                            "{'type':'function','http':{'url':$},'function':{'name':$,'parameters':{'type':'object','properties':{'n':{'type':'integer'}}}}}",
                            functions.url("/" + name),
                            name))
                    .toList(),
            audit.toString(),
            "${ACCOUNT}");

    @AutoClose
    private final TestBridge bridge = TestBridge.launch(config, VARIABLES).awaitReady();

    private final Person ann = new Person(bridge, "ann");
    private final Person ops = new Person(bridge, "ops");

    @AfterEach
    void noQuestionIsLeft() {
        ops.awaitNone();
        ran.clear();
    }

    private CompletableFuture<Web.Answer> start(String path, Object body) {
        return Web.sendAsync(Web.request("POST", bridge.url(path), body, "x-api-key", "ann"));
    }

    private List<String> audited(String callId, int lines) {
        return Waiting.soon()
                .ignoreExceptions()
                .until(
                        () -> Files.readAllLines(audit).stream()
                                .map(Jsons::parse)
                                .filter(line -> line.path("callId").asString("").equals(callId))
                                .map(line -> line.has("decision")
                                        ? line.get("decision").asString() + " by "
                                                + line.path("by").asString("nobody")
                                        : line.get("outcome").asString())
                                .toList(),
                        found -> found.size() == lines);
    }

    @Test
    void thePersonSeesWhatWillBeSentButForTheConfigsSecrets() {
        CompletableFuture<Web.Answer> call =
                start("/v1/tool-calls", toolCall("shown", "refund", "{\"n\":\"7\",\"tenant\":\"mine\"}"));
        JsonNode question = ann.next();
        assertThat(((ObjectNode) question.deepCopy()).retain("kind", "source", "tool", "arguments"))
                .isEqualTo(json("""
                        {'kind':'approval','source':'functions','tool':'refund',
                         'arguments':{'n':7,'tenant':'acme','account':'(hidden)','auth':{'user':'shop','password':'(hidden)'}}}"""));
        assertThat(Instant.parse(question.get("expiresAt").asString())).isInTheFuture();
        assertThat(new Person(bridge, "bob").open()).isEmpty();
        assertThat(new Person(bridge, "bob")
                        .post(question, "{'action':'accept'}")
                        .status())
                .isEqualTo(404);
        assertThat(bridge.get("/v1/questions").status()).isEqualTo(401);
        assertThat(bridge.get("/servers/functions/v1/questions", "x-api-key", "ann")
                        .body())
                .contains("refund");
        for (String bad : List.of("{}", "{'action':'yes'}", "{'action':'accept','content':[]}")) {
            assertThat(ann.post(question, bad).status()).isEqualTo(400);
        }
        assertThat(ran).isEmpty();

        ann.accept();
        assertThat(Waiting.result(call).body()).contains("done");
        assertThat(ran).singleElement().asString().contains("\"n\":7", "acme", "acct-secret", "written-secret");
        assertThat(ann.post(question, "{'action':'accept'}").status()).isEqualTo(404);
        assertThat(audited("shown", 2)).containsExactly("approved by key:ann", "ok");
    }

    @Test
    void onlyAnOperatorAnswersForOneAndTheModelHearsOfARefusal() {
        CompletableFuture<Web.Answer> call = start("/v1/tool-calls", toolCall("refused", "wipe", "{}"));
        assertThat(ann.post(ops.next(), "{'action':'accept'}").status()).isEqualTo(403);
        ops.decline();
        assertThat(Waiting.result(call).body()).contains("wipe was not run", "declined");
        assertThat(audited("refused", 2)).containsExactly("declined by key:ops", "declined");

        call = start("/v1/tools/book", json("{}"));
        ann.decline();
        assertThat(Waiting.result(call).status()).isEqualTo(403);
        assertThat(ran).isEmpty();
    }

    @Test
    void aCallThroughTheSearchIsAskedAboutOnce() {
        CompletableFuture<Web.Answer> call = start(
                "/v1/tool-calls?toolSearch=on",
                toolCall("c", "call_tool", "{\"name\":\"book\",\"arguments\":{\"n\":1}}"));
        ann.next();
        assertThat(ann.open())
                .extracting(question -> question.get("tool").asString())
                .containsExactly("book");
        ann.accept();
        assertThat(Waiting.result(call).body()).contains("done");
    }

    @Test
    void anApprovalCoversItsUndoAndAnUndoThatNeedsMoreIsAskedAbout() {
        CompletableFuture<Web.Answer> batch = start(
                "/v1/tool-calls?mode=atomic",
                List.of(
                        toolCall("a", "look", "{}"),
                        toolCall("b", "note", "{}"),
                        toolCall("c", "book", "{\"n\":1}"),
                        toolCall("d", "book", "{\"n\":2}")));
        ann.accept();
        ann.decline();
        assertThat(ops.decline().get("tool").asString()).isEqualTo("wipe");
        assertThat(Waiting.result(batch).body()).contains("was undone with cancel", "could not be undone");
        assertThat(ran).containsExactly("look {}", "note {}", "book {\"n\":1}", "cancel {\"n\":1}");
    }

    @Test
    void aStreamedTurnGetsAnEventAndAClientThatLeavesWithdrawsItsQuestion() {
        BlockingQueue<String> events = new LinkedBlockingQueue<>();
        try (Events stream = new Events(
                Web.request(
                        "POST",
                        bridge.url("/v1/tool-calls"),
                        toolCall("left", "book", "{}"),
                        "x-api-key",
                        "ann",
                        "Accept",
                        "text/event-stream"),
                (event, data) -> events.add(event + " " + data))) {
            assertThat(Waiting.next(events))
                    .startsWith("question {\"index\":0")
                    .contains(ann.next().get("id").asString());
            assertThat(stream.hasEnded()).isFalse();
        }
        assertThat(audited("left", 2)).containsExactlyInAnyOrder("withdrawn by nobody", "cancelled");
        assertThat(ran).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"2025-06-18", "2025-11-25"})
    void aHostOfTheHandshakeEraGetsAnElicitationThatTheInboxCanOvertake(String revision) {
        try (Host host = new Host.OverHttp(bridge.url("/mcp"), "x-api-key", "ann")) {
            host.initialize(revision, ELICITATION);
            int call = host.startCall("refund", json("{'n':7}"));
            JsonNode asked = host.take("elicitation/create");
            assertThat(asked.at("/params/message").asString())
                    .contains("refund", "\"n\": 7", "acme")
                    .doesNotContain("secret");
            host.send(json("{'jsonrpc':'2.0','id':$,'result':{'action':'decline'}}", asked.get("id")));
            assertThat(host.answerTo(call).toString()).contains("declined", "\"isError\":true");

            call = host.startCall("book", json("{}"));
            asked = host.take("elicitation/create");
            ann.accept();
            assertThat(host.take("notifications/cancelled").at("/params/requestId"))
                    .isEqualTo(asked.get("id"));
            assertThat(host.answerTo(call).toString()).contains("done");
            assertThat(ran).containsExactly("book {}");
        }
    }

    @Test
    void aHostThatCannotBeAskedWaitsForTheInbox() {
        try (Host host = new Host.OverHttp(bridge.url("/mcp"), "x-api-key", "ann")) {
            int call = host.start("tools/call", Host.stateless(json("{'name':'book'}"), json("{}")));
            ann.accept();
            assertThat(host.answerTo(call).toString()).contains("done");
        }
    }

    @Test
    void aStatelessHostCannotApproveAheadOrUseAnApprovalTwice() {
        try (Host host = new Host.OverHttp(bridge.url("/mcp"), "x-api-key", "ann")) {
            ObjectNode params = Host.stateless(
                    json("{'name':'book','inputResponses':{'elicitation-1':{'action':'accept'}}}"), ELICITATION);
            JsonNode asked = host.answerTo(host.start("tools/call", params)).get("result");
            assertThat(asked.get("inputRequests").propertyNames()).containsExactly("elicitation-1");
            assertThat(ran).isEmpty();

            params.set("requestState", asked.get("requestState"));
            assertThat(host.answerTo(host.start("tools/call", params)).toString())
                    .contains("done");
            assertThat(host.answerTo(host.start("tools/call", params)).has("error"))
                    .isTrue();
            assertThat(ran).hasSize(1);
        }
    }

    @Test
    void theCallCommandAsksOnItsTerminal() {
        String file = Checkout.configFile(config).toString();
        Run declined = Run.toolbridge(VARIABLES, "\n", "call", "--config", file, "wipe", "{\"n\":3}");
        assertThat(declined.status()).isEqualTo(1);
        assertThat(declined.err()).contains("Allow this call to wipe?", "\"n\": 3", "[y/N]", "declined");
        assertThat(Run.toolbridge(VARIABLES, "", "call", "--config", file, "wipe")
                        .err())
                .contains("needs approval");
        assertThat(ran).isEmpty();

        assertThat(Run.toolbridge(VARIABLES, "y\r\n", "call", "--config", file, "wipe")
                        .out())
                .contains("done");
    }

    @Test
    void withNoKeysAnyoneIsTheOperatorAndAnUnansweredCallExpires() {
        ObjectNode open = config.deepCopy().without("keys").set("limits", json("{'questionTimeout':'50ms'}"));
        try (TestBridge hasty = TestBridge.launch(open, VARIABLES).awaitReady()) {
            assertThat(hasty.post("/v1/tool-calls", toolCall("late", "wipe", "{}"))
                            .body())
                    .contains("wipe was not run", "expired");
            assertThat(audited("late", 2)).containsExactlyInAnyOrder("expired by nobody", "expired");
        }
        CompletableFuture<Web.Answer> unanswered;
        try (TestBridge patient =
                TestBridge.launch(open.without("limits"), VARIABLES).awaitReady()) {
            CompletableFuture<Web.Answer> call =
                    Web.sendAsync(Web.request("POST", patient.url("/v1/tools/wipe"), json("{}")));
            new Person(patient, "none").accept();
            assertThat(Waiting.result(call).status()).isEqualTo(200);

            unanswered = Web.sendAsync(Web.request("POST", patient.url("/v1/tools/wipe"), json("{}")));
            new Person(patient, "none").next();
        }
        assertThat(Waiting.result(unanswered).body()).contains("shutting down");
    }

    @Test
    void theDemoShowsOneOnRequest() {
        Run demo = Run.of(Checkout.toolbridge(List.of(), "demo", "--approvals", "--once", "--port", "0"), "");
        assertThat(demo.status()).as(demo.err()).isZero();
        assertThat(demo.out())
                .containsSubsequence("Allow this call to shop__return_order?", "POST /v1/questions/", "returned");
    }
}
