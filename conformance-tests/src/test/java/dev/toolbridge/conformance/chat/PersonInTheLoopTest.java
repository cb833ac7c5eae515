package dev.toolbridge.conformance.chat;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.*;
import dev.toolbridge.conformance.support.AskingServer;
import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.Person;
import dev.toolbridge.conformance.support.Run;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.Waiting;
import dev.toolbridge.conformance.support.Web;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.*;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Approvals, forms and sampling where a model takes part. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class PersonInTheLoopTest {
    private static final String[] ANN = {"x-api-key", "ann"};

    private final Path audit = Checkout.scratch().resolve("hosted-" + UUID.randomUUID() + ".jsonl");

    @AutoClose
    private final StubServer http = new StubServer();

    @AutoClose
    private final Stage stage = new Stage(config -> {
        JsonNode asking = AskingServer.on(http, "asking").config();
        ObjectNode servers = config.putObject("mcpServers").set("asking", asking);
        Stage.TYPES.forEach(type -> servers.set(type, ((ObjectNode) asking.deepCopy()).put("samplingModel", type)));
        config.setAll(json("""
                {'tools':{'get_tide':{'approval':'caller','arguments':{'sea':'baltic'}},'roll_die':{'approval':'operator'}},'audit':{'file':$},
                 'keys':{'ann':{'key':'ann','maxConcurrent':1},'ops':{'key':'ops','operator':true},'poor':{'key':'poor','budgetUsd':0.000001}}}""", audit.toString()));
    });

    private final Person ann = new Person(stage.bridge, "ann");
    private final ApiClient responses = new ApiClient(stage.bridge, "responses", "openai", false);

    private ObjectNode hosted() {
        return responses
                .request()
                .setAll(json("{'tools':[{'type':'mcp','server_label':'functions','require_approval':'never'}]}"));
    }

    private ObjectNode deciding(Reply asked, boolean approve) {
        ObjectNode request = responses.answering(hosted(), asked);
        request.withArrayProperty("input")
                .add(json(
                        "{'type':'mcp_approval_response','approval_request_id':$,'approve':$}",
                        approvalRequest(asked).get("id"),
                        approve));
        return request;
    }

    private static JsonNode approvalRequest(Reply reply) {
        return Reply.typed(reply.whole().get("output"), "mcp_approval_request")
                .findFirst()
                .orElseThrow();
    }

    @Test
    void aConversationThatWaitsLetsTheKeyHaveAnotherAndItsModelHearsOfARefusal() {
        StandIn provider =
                stage.script("openai", Say.call("get_tide", "{'bay':'north'}"), Say.text("Other."), Say.text("Sorry."));
        CompletableFuture<Web.Answer> waiting =
                Web.sendAsync(Web.request("POST", stage.bridge.url(Stage.CHAT), Stage.request("openai", true), ANN));
        ann.next();
        assertThat(stage.chat(Stage.request("openai", false), ANN).text()).isEqualTo("Other.");

        ann.decline();
        assertThat(Heard.of(Waiting.result(waiting)).text()).isEqualTo("Sorry.");
        assertThat(provider.last().results()).singleElement().asString().contains("declined");
        assertThat(stage.tides()).isEmpty();
    }

    @Test
    void aHostedCallIsAskedAboutInTheAnswerAndOnlyThereWhateverTheRequestSays() {
        StandIn provider =
                stage.script("openai", Say.call("get_tide", "{'bay':'north','hours<':'[1]'}"), Say.text("High."));
        Reply asked = responses.send(hosted(), ANN);
        assertThat(Jsons.parse(approvalRequest(asked).get("arguments").asString()))
                .isEqualTo(json("{'bay':'north','hours<':[1],'sea':'baltic'}"));
        assertThat(ann.open()).isEmpty();

        assertThat(responses.send(deciding(asked, true), ANN).said()).isEqualTo("High.");
        assertThat(stage.tides()).containsExactly("north");
        assertThat(provider.last().results()).containsExactly("high in north");
    }

    @Test
    void aRefusalOfAHostedCallIsAuditedOnceAndIsFinal() {
        stage.script("openai", Say.call("get_tide", "{'bay':'north'}"), Say.text("A."), Say.text("B."), Say.text("C."));
        Reply asked = responses.send(hosted(), "x-api-key", "ops");
        for (boolean approve : List.of(false, false, true)) {
            responses.send(deciding(asked, approve), "x-api-key", "ops");
        }
        assertThat(stage.tides()).isEmpty();
        Waiting.soon()
                .ignoreExceptions()
                .untilAsserted(() -> assertThat(Files.readAllLines(audit))
                        .filteredOn(line -> line.contains("\"caller\":\"key:ops\"") && line.contains("get_tide"))
                        .hasSize(2)
                        .allMatch(line -> line.contains("declined")));
    }

    @Test
    void theClientsApprovalIsNotAnOperators() {
        stage.script("openai", Say.call("roll_die", "{}"), Say.text("Four."));
        ObjectNode always = hosted();
        ((ObjectNode) always.at("/tools/0")).remove("require_approval");
        ObjectNode approving = deciding(responses.send(always, ANN), true);
        CompletableFuture<Web.Answer> answer =
                Web.sendAsync(Web.request("POST", stage.bridge.url(responses.path()), approving, ANN));
        new Person(stage.bridge, "ops").accept();
        assertThat(Waiting.result(answer).body()).contains("four", "Four.");
    }

    private String sample(String source, String key) {
        JsonNode ask = json("""
                {'ask':{'method':'sampling/createMessage','params':{'systemPrompt':'Be brief.','maxTokens':77,
                 'messages':[{'role':'user','content':{'type':'text','text':'A colour?'}}]}}}""");
        return stage.bridge.call(source + "__t", ask, "x-api-key", key);
    }

    @ParameterizedTest
    @ValueSource(strings = {"openai", "responses", "anthropic", "gemini"})
    void aNamedModelAnswersASourcesSampling(String type) {
        StandIn provider = stage.script(type, Say.text("Teal."));
        assertThat(Jsons.parse(sample(type, "ann")))
                .isEqualTo(json(
                        "{'role':'assistant','model':$,'stopReason':'endTurn','content':{'type':'text','text':'Teal.'}}",
                        type));
        assertThat(provider.last().tools()).isEmpty();
        assertThat(provider.last().body().toString()).contains("Be brief.", "A colour?", ":77");
    }

    @Test
    void samplingIsAtTheCallersCostAndOnlyForSourcesThatMay() {
        stage.script("openai", Say.text("Teal."));
        assertThat(sample("asking", "poor")).contains("needs sampling");
        assertThat(sample("openai", "poor")).contains("Teal.");
        assertThat(sample("openai", "poor")).contains("budget");
    }

    @Test
    @Tag("npm")
    void officialClientsOfTheFourApisGetThroughAnApprovalAndAForm() {
        Say form = Say.call("asking__t", json("{'ask':$}", AskingServer.FORM).toString());
        StandIn.Step model = new StandIn.Reacting(seen -> switch (seen.results().size()) {
            case 0 -> Say.call("get_tide", "{'bay':'north'}");
            case 1 -> form;
            default -> Say.text(String.join(" ", seen.results()));
        });
        stage.script("openai", Collections.nCopies(30, model).toArray(StandIn.Step[]::new));
        Run run = Run.of(
                List.of(
                        Checkout.NODE,
                        Checkout.script("questions/model-clients.js"),
                        stage.bridge.url("").toString()),
                "");

        assertThat(run.status()).as(run.err()).isZero();
        assertThat(run.out().lines())
                .hasSize(9)
                .allMatch(said -> said.contains("high in north") && said.contains("Ann"));
        assertThat(stage.tides()).hasSize(9);
    }
}
