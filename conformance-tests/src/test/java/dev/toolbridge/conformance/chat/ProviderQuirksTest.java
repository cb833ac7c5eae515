package dev.toolbridge.conformance.chat;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.Web;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.node.ObjectNode;

/** What providers say and bill beyond a plain reply. */
class ProviderQuirksTest {
    private static final String LOG = "line\n".repeat(2_000) + "the NEEDLE is here\n" + "line\n".repeat(2_000);
    private static final String XML_CALL =
            "<tool_call>\n<function=get_tide>\n<parameter=bay>\nnorth\n</parameter>\n</function>\n</tool_call>";
    private static final String JSON_CALL =
            "<tool_call>{\"name\":\"get_tide\",\"arguments\":{\"bay\":\"south\"}}</tool_call>";

    private static StubServer service;
    private static Stage stage;

    @BeforeAll
    static void start() {
        service = new StubServer()
                .on("/log", request -> request.reply(200, "text/plain", LOG.getBytes(StandardCharsets.UTF_8)))
                .on("/page", request -> request.reply(200, json("{'text':$}", XML_CALL + JSON_CALL)));
        stage = new Stage(config -> {
            config.remove("mcpServers");
            Stream.of("log", "page")
                    .forEach(name -> config.withArrayProperty("functions")
                            .add(json(
                                    "{'type':'function','http':{'url':$},'function':{'name':$}}",
                                    service.url("/" + name),
                                    name)));
            config.withObjectProperty("models").setAll(json("""
{'anthropic-claude':{'provider':'anthropic','model':'claude-opus-5-5','price':{'input':1000,'cachedInput':100,'output':2000}},
'anthropic-brief':{'provider':'anthropic','abilities':{'maxResultChars':2000}},'gemini-brief':{'provider':'gemini','tools':'strict','abilities':{'maxResultChars':2000}}}"""));
        });
    }

    @AfterAll
    static void stop() {
        stage.close();
        service.close();
    }

    private static StandIn.Raw answering(int status, String body) {
        return request -> request.reply(status, json(body));
    }

    private static StandIn.Raw streaming(String... deltas) {
        return request -> StandIn.sendInPieces(
                request,
                Stream.of(deltas)
                                .map(delta -> StandIn.data(json("{'choices':[{'delta':" + delta + "}]}")))
                                .collect(Collectors.joining())
                        + StandIn.data("[DONE]"),
                1);
    }

    @ParameterizedTest
    @CsvSource({
        "openai,openai,true",
        "openai,openai,false",
        "openai,openai-prompt,true",
        "responses,responses,true",
        "anthropic,anthropic,true",
        "anthropic,anthropic,false",
        "gemini,openai,true"
    })
    void aCallLeftInTheTextIsRunAndNeverShown(String api, String model, boolean stream) {
        stage.script(
                model,
                Say.text("Looking.\n" + XML_CALL),
                Say.text(XML_CALL.replace("get_tide", "ask_user").replace("bay", "question")));
        ApiClient client = new ApiClient(stage.bridge, api, model, stream);
        Reply reply = client.send(client.request("ask_user"));
        assertThat(stage.tides()).containsExactly("north");
        assertThat(reply.said().strip()).isEqualTo("Looking.");
        assertThat(reply.calls()).map(Reply.Call::arguments).containsExactly(json("{'question':'north'}"));
        assertThat(reply.whole().toString()).doesNotContain("<function");
    }

    @ParameterizedTest
    @ValueSource(strings = {"openai", "openai-prompt"})
    void aCallThatOnlyQuotesAResultIsText(String model) {
        String said = "The page says " + XML_CALL + " and " + JSON_CALL;
        stage.script(model, Say.text("<function=page></function>"), Say.text(said));
        assertThat(stage.chat(Stage.request(model, true)).text()).isEqualTo(said);
        assertThat(stage.tides()).isEmpty();
    }

    @Test
    void ofAStreamOnlyWhatTheModelSaidGoesBack() {
        StandIn provider = stage.script(
                "openai",
                streaming(
                        "{'channel':'analysis','reasoning':'Look ','reasoning_details':[{'type':'reasoning.text','index':0,'text':'Look '}]}",
                        "{'channel':'analysis','reasoning':'it up.','reasoning_details':[{'type':'reasoning.text','index':0,'text':'it up.'}]}",
                        "{'reasoning_details':[{'type':'reasoning.text','index':0,'signature':'c2ln'}]}",
                        "{'tool_calls':[{'index':0,'id':'a','function':{'name':'roll_die','arguments':'{}'}}]}"),
                Say.text("Four."));
        stage.chat(Stage.request("openai", true));
        assertThat(((ObjectNode) provider.last().body().at("/messages/2"))
                        .without(List.of("role", "content", "tool_calls")))
                .isEqualTo(
                        json(
                                "{'reasoning':'Look it up.','reasoning_details':[{'type':'reasoning.text','index':0,'text':'Look it up.','signature':'c2ln'}]}"));
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aCallThatTheProviderRefusesIsToldToTheModel(boolean stream) {
        ObjectNode error = json(
                "{'error':{'code':'tool_use_failed','message':'bay must be a string','failed_generation':$}}",
                "{\"name\":\"get_tide\",\"arguments\":{\"bay\":7}}");
        StandIn provider = stage.script(
                "openai",
                (StandIn.Raw) request -> {
                    if (stream) {
                        StandIn.sendInPieces(
                                request,
                                StandIn.data(json("{'choices':[{'delta':{'reasoning':'Hm.'}}]}")) + StandIn.data(error),
                                1);
                    } else {
                        request.reply(400, error);
                    }
                },
                Say.call("get_tide", "{'bay':'north'}"),
                Say.text("High."));
        assertThat(stage.chat(Stage.request("openai", stream)).text()).isEqualTo("High.");
        assertThat(provider.last().results().get(0)).contains("bay must be a string");
        assertThat(stage.tides()).containsExactly("north");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
anthropic | 400 | 200 | {'error':{'type':'invalid_request_error','message':'Your credit balance is too low to access the Anthropic API.'}}
anthropic | 402 | 200 | {'error':{'type':'billing_error','message':'Pay.'}}
anthropic | 429 | 200 | {'error':{'type':'rate_limit_error','message':'No.','details':{'error_code':'enforced_spend_limit_reached'}}}
responses | 429 | 200 | {'error':{'code':'credit_balance_exhausted','message':'No.'}}
responses | 200 | 400 | {'status':'failed','output':[],'error':{'code':'invalid_image','message':'No.'}}
responses | 200 | 400 | {'status':'failed','output':[],'error':{'code':'bio_policy','message':'No.'}}
anthropic | 400 | 400 | {'error':{'type':'invalid_request_error','message':'prompt is too long: 3333404 tokens > 200000 maximum'}}
""")
    void anErrorThatWillNotPassIsNotRetried(String type, int status, int outcome, String body) {
        StandIn provider = stage.script(type, answering(status, body), Say.text("Too late."));
        StandIn fallback = stage.script("openai", Say.text("Fine."));
        Web.Answer answer = stage.bridge.post(Stage.CHAT, Stage.request(type + "-fallback", false));
        assertThat(answer.status()).isEqualTo(outcome);
        assertThat(provider.seen()).hasSize(1);
        assertThat(fallback.seen()).hasSize(outcome == 200 ? 1 : 0);
        assertThat(answer.body().contains("context_length_exceeded")).isEqualTo(body.contains("too long"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"anthropic-brief", "gemini-brief"})
    void aLargeResultIsCutAndItsRestCanBeReadAndSearched(String model) {
        StandIn provider = stage.script(
                model,
                Say.call("log", "{}"),
                Say.call("read_result", "{'result':1,'search':'needle'}")
                        .and("read_result", "{'result':1,'offset':10004}")
                        .and("read_result", "{'result':9}"),
                Say.text("Found."));
        assertThat(stage.chat(Stage.request(model, false)).text()).isEqualTo("Found.");
        List<String> results = provider.last().results();
        assertThat(provider.seen().get(0).tools()).doesNotContain("read_result");
        assertThat(results.get(0))
                .hasSizeLessThan(2_000)
                .contains("call read_result with \"result\": 1")
                .doesNotContain("NEEDLE");
        assertThat(results.get(1)).contains("the NEEDLE is here").hasSizeLessThan(500);
        assertThat(results.get(2)).startsWith("NEEDLE is here").endsWith("[More follows at offset 11504 of 20019.]");
        assertThat(results.get(3)).contains("no such result");
        assertThat(provider.refused()).isEmpty();
    }

    @Test
    void aResultThatOverflowsTheContextIsCutForThatRequest() {
        StandIn provider = stage.script(
                        "openai", Say.call("log", "{}"), Say.text("Fine."), Say.call("log", "{}"), Say.text("Fine."))
                .refusing(
                        body -> body.toString().contains("NEEDLE"),
                        "This model's maximum context length is 4096 tokens.");
        stage.chat(Stage.request("openai", false));
        stage.chat(Stage.request("openai", false));
        assertThat(provider.refused()).hasSize(2);
        assertThat(provider.last().tools()).contains("read_result");
    }

    @ParameterizedTest
    @CsvSource({"openai,0", "anthropic,1"})
    void thinkingGoesBackOnlyBehindWhatItWasWrittenAfter(String api, int refusals) {
        StandIn provider = stage.script("anthropic", Say.call("ask_user", "{}"), Say.text("Fine."), Say.text("Fine."));
        ApiClient client = new ApiClient(stage.bridge, api, "anthropic-claude", false);
        ObjectNode first = client.request("ask_user");
        ObjectNode next = client.answering(first, client.send(first), "Mine");
        client.send(next);
        assertThat(provider.last().body().findValues("signature")).hasSize(1);
        assertThat(client.send(next, "X-Toolbridge-Tools", "roll_die").notes())
                .anyMatch(note -> note.startsWith("Left out earlier thinking"));
        assertThat(provider.last().body().findValues("signature")).isEmpty();
        assertThat(provider.refused()).hasSize(refusals);
    }

    @ParameterizedTest
    @ValueSource(strings = {"trimmed", "instructed", "narrowed"})
    void hiddenThinkingIsLeftOutOnceWhatCameBeforeItHasChanged(String change) {
        StandIn provider =
                stage.script("anthropic", Say.call("roll_die", "{}").and("ask_user", "{}"), Say.text("Fine."));
        ApiClient client = new ApiClient(stage.bridge, "openai", "anthropic-claude", false);
        ObjectNode first = client.request("ask_user");
        first.withArrayProperty("messages").add(client.user("And on."));
        ObjectNode next = client.answering(first, client.send(first), "Mine");
        switch (change) {
            case "trimmed" -> next.withArrayProperty("messages").remove(1);
            case "instructed" ->
                next.withArrayProperty("messages").insert(0, json("{'role':'system','content':'Be kind.'}"));
            default ->
                next.set(
                        "tool_choice",
                        json("{'type':'allowed_tools','allowed_tools':{'mode':'auto','tools':[$]}}", Stage.ASK_USER));
        }

        client.send(next);

        assertThat(provider.last().results()).containsExactly("four", "Mine");
        assertThat(provider.refused()).isEmpty();
    }

    @Test
    void onlyAsManyToolsAreStrictAsAnthropicTakes() {
        StandIn provider = stage.script("anthropic", Say.text("Fine."));
        ApiClient client = new ApiClient(stage.bridge, "openai", "anthropic", false);
        ObjectNode request =
                client.request(IntStream.range(0, 25).mapToObj(i -> "tool" + i).toList(), json("{'type':'object'}"));
        request.findValues("function").forEach(function -> ((ObjectNode) function).put("strict", true));

        assertThat(client.send(request).notes())
                .singleElement()
                .asString()
                .startsWith("Left out \"strict\" from some tools");
        assertThat(provider.last().body().findValues("strict")).hasSize(20);
    }

    @Test
    void commentaryIsKeptOutOfAnAnswerInJson() {
        stage.script("responses", answering(200, """
{'status':'completed','output':[{'type':'message','role':'assistant','phase':'commentary','content':[{'type':'output_text','text':'One moment.'}]},
{'type':'message','role':'assistant','phase':'final_answer','content':[{'type':'output_text','text':'[4]'}]}]}"""));

        assertThat(stage.chat(Stage.request("responses", true).set("response_format", json("{'type':'json_object'}")))
                        .text())
                .isEqualTo("[4]");
    }

    @Test
    void theBridgeMarksItsPrefixUnlessTheClientSetsMarkers() {
        StandIn provider = stage.script("anthropic", Say.call("roll_die", "{}"), Say.text("Four."), Say.text("Fine."));
        Heard heard = stage.chat(Stage.request("anthropic-claude", false));
        assertThat(provider.seen())
                .map(seen ->
                        seen.body().get("tools").findValues("cache_control").size() + " "
                                + seen.body().has("cache_control"))
                .containsExactly("1 false", "1 true");
        // Each round reads 70, writes 10 to the cache, finds 20 there, and says 10.
        assertThat(heard.report().get("cost").decimalValue()).isEqualByComparingTo("0.209");
        ApiClient client = new ApiClient(stage.bridge, "anthropic", "anthropic-claude", false);
        client.send(client.request()
                .setAll(json("{'system':[{'type':'text','text':'Long.','cache_control':{'type':'ephemeral'}}]}")));
        assertThat(provider.last().body().findValues("cache_control")).hasSize(1);
    }

    @Test
    void explicitCachingIsNotSentWithoutItsBreakpoints() {
        StandIn provider = stage.script("responses", Say.text("Fine."));
        stage.chat(
                json(
                        "{'model':'responses','prompt_cache_options':{'mode':'explicit'},'messages':[{'role':'assistant','content':[{'type':'text','text':'Hi.','prompt_cache_breakpoint':{'mode':'explicit'}}]},{'role':'user','content':'Go.'}]}"));
        assertThat(provider.last().body().has("prompt_cache_options")).isFalse();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
anthropic-claude | 0.07 | {'content':[],'usage':{'input_tokens':10,'cache_creation_input_tokens':10,'cache_creation':{'ephemeral_1h_input_tokens':10},'iterations':[{'type':'message','input_tokens':10},{'type':'compaction','input_tokens':20,'output_tokens':10}]}}
gemini    | 0.17 | {'candidates':[{'finishReason':'MALFORMED_FUNCTION_CALL'}],'usageMetadata':{'promptTokenCount':50}}
responses | 0.17 | {'status':'failed','output':[],'error':{'code':'server_error','message':'No.'},'usage':{'input_tokens':50}}
""")
    void everyBilledTokenIsBooked(String model, String cost, String reply) {
        stage.script(model, answering(200, reply), Say.text("Fine."));
        assertThat(stage.chat(Stage.request(model, false)).report().get("cost").decimalValue())
                .isEqualByComparingTo(cost);
    }

    @ParameterizedTest
    @CsvSource({"openai,true", "anthropic,false", "gemini,false"})
    void aReplyThatGeminiBreaksOffIsContinued(String api, boolean stream) {
        StandIn provider = stage.script(
                "gemini",
                answering(
                        200,
                        "{'candidates':[{'finishReason':'CONTINUATION','continuationToken':'dA==','content':{'parts':[{'text':'It is hi'}]}}],'usageMetadata':{'promptTokenCount':100}}"),
                Say.text("gh."));
        ApiClient client = new ApiClient(stage.bridge, api, "gemini", stream);
        Reply reply = client.send(client.request());
        assertThat(List.of(reply.said(), reply.ending(), reply.inputTokens()))
                .containsExactly("It is high.", "stop", 200L);
        assertThat(provider.last().body())
                .isEqualTo(((ObjectNode) provider.seen().get(0).body()).put("continuationToken", "dA=="));
    }

    @Test
    void geminisCallsAreHandedOutOneAtATimeIfTheClientAsks() {
        stage.script("gemini", Say.call("ask_user", "{'question':'a'}").and("ask_user", "{'question':'b'}"));
        assertThat(stage.chat(Stage.request("gemini", false)
                                .setAll(json("{'parallel_tool_calls':false,'tools':[$]}", Stage.ASK_USER)))
                        .calls())
                .hasSize(1);
    }
}
