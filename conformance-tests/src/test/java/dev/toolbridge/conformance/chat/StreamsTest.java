package dev.toolbridge.conformance.chat;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.Web;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

/** Streams as servers really send them, and streams that go wrong. */
@ExtendWith(Stage.Shared.class)
record StreamsTest(Stage stage) {
    private static final String NORTH = "'{`bay`:`north`}'";
    private static final String SOUTH = "'{`bay`:`south`}'";

    private static StandIn.Raw streaming(Iterable<JsonNode> chunks) {
        StringBuilder text = new StringBuilder();
        chunks.forEach(chunk -> text.append(StandIn.data(chunk)));
        return request -> StandIn.sendInPieces(request, text.toString(), text.length());
    }

    /** In {@code deltas}, a backtick is a quote inside a string. */
    private static StandIn.Raw calling(String finish, String... deltas) {
        List<JsonNode> chunks = new ArrayList<>();
        for (String delta : deltas) {
            chunks.add(json(
                    "{'choices':[{'delta':{'tool_calls':[" + delta.replace("`", "\\\"")
                            + "]}}],'usage':{'prompt_tokens':5,'completion_tokens':$}}",
                    chunks.size()));
        }
        chunks.add(json(
                "{'choices':[{'delta':{},'finish_reason':$}],'usage':{'prompt_tokens':5,'completion_tokens':9}}",
                finish));
        return streaming(chunks);
    }

    private static String tide(String place, String arguments) {
        return "{" + place + "'function':{'name':'get_tide','arguments':" + arguments + "}}";
    }

    private static String more(String place, String arguments) {
        return "{" + place + "'function':{'arguments':" + arguments + "}}";
    }

    private static Arguments deviation(String name, String... deltas) {
        return Arguments.argumentSet(name, calling("stop", deltas));
    }

    static Stream<Arguments> deviations() {
        String head = "'{`bay`:'";
        String north = "'`north`}'";
        String south = "'`south`}'";
        return Stream.of(
                deviation("no index", tide("'id':'a',", head), more("", north), tide("'id':'b',", SOUTH)),
                deviation(
                        "one index, ids repeated",
                        tide("'index':0,'id':'a',", head),
                        more("'index':0,'id':'a',", north),
                        tide("'index':0,'id':'b',", head),
                        more("'index':0,'id':'',", south)),
                deviation(
                        "one id under several indexes",
                        tide("'index':0,'id':'a',", head),
                        more("'index':1,'id':'a',", north),
                        tide("'index':2,'id':'b',", SOUTH)),
                deviation(
                        "one id for every call",
                        tide("'index':0,'id':'a',", NORTH),
                        tide("'index':1,'id':'a',", "''"),
                        more("'index':1,", head),
                        more("'index':1,", south)),
                deviation(
                        "interleaved, from index 1",
                        tide("'index':1,'id':'a',", head),
                        tide("'index':2,'id':'b',", head),
                        more("'index':1,", north),
                        more("'index':2,", south)),
                deviation(
                        "repeated names",
                        tide("'index':0,'id':'a',", head),
                        tide("'index':0,", north),
                        tide("'index':1,'id':'b',", head),
                        tide("'index':1,'id':'b',", south)),
                deviation(
                        "arguments under another key",
                        "{'id':'a','function':{'name':'get_tide','parameters':{'bay':'north'}}}",
                        tide("'id':'b',", SOUTH)),
                deviation("no ids", tide("'index':0,", NORTH), tide("'index':1,", SOUTH)),
                deviation("neither ids nor indexes", tide("", NORTH), tide("", SOUTH)),
                deviation(
                        "a new id on every piece",
                        tide("'index':0,'id':'a',", head),
                        more("'index':0,'id':'b',", north),
                        tide("'index':1,'id':'c',", SOUTH)),
                deviation(
                        "a call sent twice",
                        tide("'index':0,'id':'a',", NORTH),
                        tide("'index':1,'id':'a',", NORTH),
                        tide("'index':2,'id':'b',", SOUTH)),
                deviation(
                        "a call repeated after another",
                        tide("'index':0,'id':'a',", NORTH),
                        tide("'index':1,'id':'b',", SOUTH),
                        tide("'index':0,'id':'a',", NORTH)),
                deviation(
                        "a placeholder for the arguments",
                        tide("'index':0,'id':'a',", "'{}'"),
                        more("'index':0,", NORTH),
                        tide("'index':1,'id':'b',", SOUTH)),
                deviation(
                        "a name in pieces",
                        "{'index':0,'id':'a','function':{'name':'get_'}}",
                        "{'index':0,'function':{'name':'tide','arguments':" + NORTH + "}}",
                        tide("'index':1,'id':'b',", SOUTH)),
                deviation(
                        "objects for arguments, in one delta",
                        tide("'id':1,", "{'bay':'north'}") + "," + tide("'id':2,", "{'bay':'south'}")));
    }

    @ParameterizedTest
    @MethodSource("deviations")
    void readsCallsHoweverTheyAreStreamed(StandIn.Raw reply) {
        StandIn provider = stage.script("openai", reply, Say.text("High."));
        Heard heard = stage.chat(Stage.request("openai", true));
        assertThat(provider.last().results()).containsExactly("high in north", "high in south");
        assertThat(stage.tides()).hasSize(2);
        assertThat(heard.usage().path("total_tokens").intValue()).isEqualTo(14 + 110);
    }

    @Test
    void neverRunsACallThatWasCutOffOrIsMalformed() {
        StandIn provider = stage.script(
                "openai",
                calling("length", "{'index':0,'id':'a','function':{'name':'roll_die'}}"),
                calling(
                        "tool_calls",
                        tide("'id':'b',", "'{`bay`:`nor'"),
                        "{'index':1,'id':'c','function':{'name':'no such.tool'}}",
                        "{'index':2,'id':'d','function':{'name':'roll_die'}}"),
                Say.text("Sorry."));
        stage.chat(Stage.request("openai", true));
        assertThat(provider.last().results())
                .satisfiesExactly(
                        result -> assertThat(result).contains("cut off"),
                        result -> assertThat(result).contains("not valid JSON"),
                        result -> assertThat(result).contains("Unknown tool"),
                        result -> assertThat(result).isEqualTo("four"));
    }

    @Test
    void returnsASignatureThatCameInItsOwnDelta() {
        StandIn provider = stage.script(
                "openai",
                calling("stop", tide("'id':'a',", NORTH), "{'extra_content':{'vertex':{'thought_signature':'c2ln'}}}"),
                Say.text("High."));
        stage.chat(Stage.request("openai", true));
        assertThat(provider.last().body().at("/messages/2/tool_calls/0/extra_content"))
                .isEqualTo(json("{'vertex':{'thought_signature':'c2ln'}}"));
    }

    private static JsonNode fieldCase(String id) throws IOException {
        return Jsons.parse(Files.readString(Checkout.shared().resolve("field-cases.json")))
                .valueStream()
                .filter(each -> each.path("id").asString().equals(id))
                .findFirst()
                .orElseThrow()
                .get("input");
    }

    @ParameterizedTest
    @CsvSource({"stream-same-index,north south", "stream-first-delta-no-arguments,west"})
    void joinsTheCallsOfTheFieldCases(String id, String bays) throws IOException {
        stage.script("openai", streaming(fieldCase(id).get("chunks")), Say.text("High."));
        stage.chat(Stage.request("openai", true));
        assertThat(stage.tides()).containsExactlyInAnyOrder(bays.split(" ", -1));
    }

    @Test
    void hidesTheInnerTurnOfTheFieldCase() throws IOException {
        JsonNode rounds = fieldCase("stream-inner-turn-leaks").get("upstreamRounds");
        stage.script("openai", streaming(rounds.get(0)), streaming(rounds.get(1)));
        Heard heard = stage.chat(Stage.request("openai", true));
        assertThat(heard.message()).isEqualTo(json("{'role':'assistant','content':'You rolled four.'}"));
        assertThat(heard.finish()).isEqualTo("stop");
        assertThat(heard.report().path("usageEstimated").booleanValue()).isTrue();
    }

    @Test
    void returnsTheThoughtSignatureOfTheFieldCase() throws IOException {
        JsonNode turn = fieldCase("thought-signature-lost").get("modelTurn");
        GeminiStandIn provider = (GeminiStandIn) stage.script(
                "gemini",
                streaming(List.of(json("{'candidates':[{'content':$,'finishReason':'STOP'}]}", turn))),
                Say.text("Four."));
        provider.honour(turn.at("/parts/0/thoughtSignature").asString());
        stage.chat(Stage.request("gemini", true));
        assertThat(provider.last().body().at("/contents/1")).isEqualTo(turn);
    }

    @ParameterizedTest
    @ValueSource(strings = {"openai", "responses", "anthropic", "gemini"})
    void retriesABrokenStreamOnlyIfNothingWasSaid(String type) {
        StandIn provider = stage.provider(type);
        stage.script(
                type,
                provider.brokenOff(Say.call("get_tide", "{'bay':'north'}"), "get_tide"),
                provider.brokenOff(Say.text("Half an answer"), "Half"),
                Say.text("Again"));
        List<JsonNode> chunks = Heard.chunks(stage.bridge
                .post(Stage.CHAT, Stage.request(type + "-fallback", true))
                .body());

        assertThat(Heard.text(chunks)).isEqualTo("Half ");
        assertThat(chunks.get(chunks.size() - 1).at("/error/message").asString())
                .contains("before the reply was complete");
        assertThat(provider.seen()).hasSize(2);
        assertThat(stage.tides()).isEmpty();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            openai    | 400 | {'error':{'message':'Oh no','code':'context_length_exceeded'}}
            openai    | 502 | {'object':'error','message':'Oh no'}
            responses | 429 | {'type':'error','code':'rate_limit_exceeded','message':'Oh no'}
            responses | 502 | {'type':'response.failed','response':{'status':'failed','error':{'code':'server_error','message':'Oh no'}}}
            anthropic | 529 | {'type':'error','error':{'type':'overloaded_error','message':'Oh no'}}
            gemini    | 429 | {'error':{'code':429,'message':'Oh no','status':'RESOURCE_EXHAUSTED','details':[{'retryDelay':'45.8s'}]}}
            """)
    void givesAnErrorInsideAStreamItsStatus(String type, int status, String event) {
        stage.script(type, streaming(List.of(json(event))), streaming(List.of(json(event))));
        Web.Answer answer = stage.bridge.post(Stage.CHAT, Stage.request(type, true));
        assertThat(answer.status()).isEqualTo(status);
        assertThat(answer.json().at("/error/message").asString()).isEqualTo("Oh no");
        assertThat(answer.header("Retry-After")).isEqualTo(type.equals("gemini") ? "46" : null);
    }

    @Test
    void takesAWholeResponseForAStreamAndAStreamThatNeverEnds() {
        StandIn provider = stage.provider("openai");
        provider.script(
                (StandIn.Raw) request ->
                        request.reply(200, provider.whole(Say.text("One.").and("roll_die", "{}"), request.json(), 1)),
                (StandIn.Raw) request -> request.stream("""
data: {"choices":[{"delta":{"content":"\\ud83c"}}]}

: comment

data:{"choices":[{"delta":{"content":"\\udf0a"}}],"error":null}

data: [DONE]

"""));
        assertThat(stage.chat(Stage.request("openai", true)).text()).isEqualTo("One.\n\n🌊");
    }
}
