package dev.toolbridge.conformance.chat;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Web;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** What becomes of a request's fields, tools and history. */
@ExtendWith(Stage.Shared.class)
record RequestsTest(Stage stage) {
    private static final String OPTIONS = """
            {'temperature':0.50,'max_completion_tokens':77,'reasoning_effort':'low','frequency_penalty':0.0,'novel':{'a':1},
             'response_format':{'type':'json_schema','json_schema':{'name':'tide','strict':true,'schema':{'type':'object'}}},
             'messages':[{'role':'user','content':[{'type':'text','text':'What is this?'},{'type':'image_url','image_url':{'url':'data:image/png;base64,AAAA'}}]}]}""";

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            openai    | /temperature | /max_completion_tokens | /reasoning_effort | /response_format/json_schema/schema | /messages/0/content/1/image_url/url
            responses | /temperature | /max_output_tokens | /reasoning/effort | /text/format/schema | /input/0/content/1/image_url
            anthropic | /temperature | /max_tokens | /output_config/effort | /output_config/format/schema | /messages/0/content/1/source/data
            gemini    | /generationConfig/temperature | /generationConfig/maxOutputTokens | /generationConfig/thinkingConfig/thinkingLevel | /generationConfig/responseJsonSchema | /contents/0/parts/1/inlineData/data
            """)
    void translatesOptionsAndImages(
            String type, String temperature, String maxTokens, String effort, String schema, String image) {
        StandIn provider = stage.script(type, Say.text("{}"));
        Heard heard = stage.chat(json(OPTIONS).put("model", type));

        JsonNode sent = provider.last().body();
        assertThat(sent.at(temperature).doubleValue()).isEqualTo(0.5);
        assertThat(sent.at(maxTokens).intValue()).isEqualTo(77);
        assertThat(sent.at(effort).asString()).isEqualToIgnoringCase("low");
        // Anthropic takes only closed objects.
        assertThat(sent.at(schema + "/type").asString()).isEqualTo("object");
        assertThat(sent.at(schema).has("additionalProperties")).isEqualTo(type.equals("anthropic"));
        assertThat(sent.at(image).asString()).endsWith("AAAA");
        if (type.equals("openai")) {
            assertThat(sent.get("novel")).isEqualTo(json("{'a':1}"));
        } else {
            assertThat(heard.report().get("notes")).singleElement().asString().contains("novel");
        }
    }

    @ParameterizedTest
    @CsvSource({
        "openai,/parallel_tool_calls,false",
        "responses,/parallel_tool_calls,false",
        "anthropic,/tool_choice/disable_parallel_tool_use,true"
    })
    void translatesParallelToolCalls(String type, String pointer, boolean value) {
        StandIn provider = stage.script(type, Say.text("Fine."));
        stage.chat(Stage.request(type, false).put("parallel_tool_calls", false));
        assertThat(provider.last().body().at(pointer).booleanValue()).isEqualTo(value);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            400 | response_format     | {'model':'anthropic','response_format':{'type':'json_object'}}
            400 | stop                | {'model':'responses','stop':'END'}
            400 | "file" content      | {'model':'gemini','messages':[{'role':'user','content':[{'type':'file','file':{'file_id':'f'}}]}]}
            400 | audio/wav           | {'model':'anthropic','messages':[{'role':'user','content':[{'type':'input_audio','input_audio':{'data':'AAAA','format':'wav'}}]}]}
            400 | "n"                 | {'n':2}
            400 | "stream"            | {'stream':'yes'}
            400 | "model"             | {'model':7}
            404 | openai-strict       | {'model':'gpt'}
            400 | "messages"          | {'messages':[]}
            400 | "messages"          | {'messages':'Hello'}
            400 | /messages/0         | {'messages':[7]}
            400 | call_9              | {'messages':[{'role':'user','content':'Go.'},{'role':'tool','tool_call_id':'call_9','content':'x'}]}
            400 | call_8              | {'messages':[{'role':'assistant','tool_calls':[{'id':'call_8','function':{'name':'a'}}]}]}
            400 | "tools"             | {'tools':[{'type':'function','function':{}}]}
            400 | "tools"             | {'tools':[null]}
            400 | "twin"              | {'tools':[{'type':'function','function':{'name':'twin'}},{'type':'function','function':{'name':'twin'}}]}
            400 | get_tide            | {'tool_choice':{'type':'function','function':{'name':'get_tied'}}}
            400 | tool_choice         | {'tool_choice':['auto']}
            400 | maxCostUsd          | {'toolbridge':{'maxCost':1}}
            400 | maxCostUsd          | {'toolbridge':{'maxCostUsd':1e999}}
            400 | tier                | {'toolbridge':{'tier':{}}}
            400 | no price            | {'model':'reasoner','toolbridge':{'maxCostUsd':1}}
            400 | takes 4             | {'model':'narrow','toolbridge':{'toolSearch':false}}
            """)
    void refusesByName(int status, String named, String fields) {
        Web.Answer answer =
                stage.bridge.post(Stage.CHAT, Stage.request("openai", true).setAll(json(fields)));
        assertThat(answer.status()).as(answer.body()).isEqualTo(status);
        assertThat(answer.json().at("/error/message").asString()).contains(named);
    }

    @ParameterizedTest
    @ValueSource(strings = {"openai", "responses", "anthropic", "gemini"})
    void sendsNothingAboutToolsWhereThereAreNone(String type) {
        StandIn provider = stage.script(type, Say.text("Hello."));
        stage.chat(
                Stage.request(type, false).put("tool_choice", "auto").put("parallel_tool_calls", false),
                "X-Toolbridge-Tools",
                "nothing");
        assertThat(provider.last().body().toString()).doesNotContain("tool");
    }

    @ParameterizedTest
    @ValueSource(strings = {"openai-strict", "responses-strict"})
    void restoresStrictArgumentsForTheBridgeAndTheClient(String model) {
        StandIn provider = stage.script(
                model, Say.call("get_tide", "{'bay':'north','hours<':null}").and("ask_user", "{'question':null}"));
        ObjectNode request = Stage.request(model, false);
        request.putArray("tools").add(Stage.ASK_USER);

        assertThat(stage.chat(request).calls().at("/0/function/arguments").asString())
                .isEqualTo("{}");
        assertThat(stage.tides()).containsExactly("north");
        assertThat(provider.last().body().findValuesAsString("strict")).containsOnly("true");
    }

    @Test
    void aClientsToolTakesThePlaceOfTheBridgesAndNeedsNoStore() {
        stage.script("openai", Say.call("get_tide", "{'bay':'north'}"));
        Heard heard = stage.chat(Stage.request("openai", false)
                .setAll(json("{'tools':[{'type':'function','function':{'name':'get_tide'}}]}")));

        assertThat(heard.calls().at("/0/id").asString()).isEqualTo("call_0");
        assertThat(heard.report().at("/notes/0").asString()).contains("get_tide");
        assertThat(stage.tides()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void passesReasoningOnAndBack(boolean stream) {
        stage.script("reasoner", Say.call("roll_die", "{}"), Say.call("ask_user", "{}"), Say.text("Four."));
        ObjectNode request = Stage.request("reasoner", stream);
        request.putArray("tools").add(Stage.ASK_USER);
        Heard first = stage.chat(request);
        assertThat(first.raw()).contains("reasoning_content");
        first.message().remove("reasoning_content");
        assertThat(stage.chat(first.answering(request, "Yes")).text()).isEqualTo("Four.");
    }

    @Test
    void keepsHiddenMessagesForTheirCallerAlone() {
        StandIn provider = stage.script(
                "anthropic",
                Say.call("get_tide", "{'bay':'secret'}").and("ask_user", "{}").and("ask_user", "{'question':'Who?'}"),
                Say.text("1"),
                Say.text("2"),
                Say.text("3"));
        ObjectNode request = Stage.request("anthropic", false);
        request.putArray("tools").add(Stage.ASK_USER);
        Heard first = stage.chat(request, "X-Toolbridge-Session", "mine");

        stage.chat(first.answering(request, "a", "b"), "X-Toolbridge-Session", "theirs");
        assertThat(provider.last().results()).containsExactly("a", "b");
        stage.chat(first.answering(request, "a", "b"), "X-Toolbridge-Session", "mine");
        assertThat(provider.last().results()).containsExactly("high in secret", "a", "b");

        ((ArrayNode) first.calls()).remove(0);
        stage.chat(first.answering(request, "b"), "X-Toolbridge-Session", "mine");
        assertThat(provider.last().results())
                .containsExactly("high in secret", "The application gave no result for this call.", "b");
        assertThat(stage.tides()).containsExactly("secret");
    }

    @Test
    void searchesPastTheModelsLimitAndStillListsAForcedTool() {
        StandIn provider = stage.script("openai", Say.call("roll_die", "{}"), Say.text("Four."));
        stage.chat(Stage.request("narrow", false)
                .set("tool_choice", json("{'type':'function','function':{'name':'roll_die'}}")));
        assertThat(provider.last().tools()).containsExactly("search_tools", "call_tool", "roll_die");
        assertThat(provider.last().results()).containsExactly("four");
    }

    @Test
    void passesOnStreamOptions() {
        StandIn provider = stage.script("openai", Say.text("Fine."));

        stage.chat(Stage.request("openai", true).set("stream_options", json("{'include_obfuscation':false}")));

        assertThat(provider.last().body().get("stream_options"))
                .isEqualTo(json("{'include_obfuscation':false,'include_usage':true}"));
    }

    @Test
    void chargesForReasoningThatOnlyTheTotalCounts() {
        stage.script("openai", (StandIn.Raw) request -> request.reply(200, json("""
                {'choices':[{'message':{'content':'Fine.'}}],'usage':{'prompt_tokens':30,'completion_tokens':10,'total_tokens':130}}""")));

        Heard heard = stage.chat(Stage.request("openai", false));

        assertThat(heard.usage().path("total_tokens").intValue()).isEqualTo(130);
        assertThat(heard.report().path("cost").doubleValue()).isEqualTo(0.23);
    }

    @Test
    void leavesOutReasoningThatCannotBeSentBackAndTheIdsThatLeadToIt() {
        StandIn provider =
                stage.script("responses", (StandIn.Raw) request -> request.reply(200, json("""
                {'output':[{'type':'reasoning','id':'rs_1','summary':[],'content':[]},
                  {'type':'message','id':'msg_1','role':'assistant','content':[{'type':'output_text','text':'Rolling.'}]},
                  {'type':'function_call','id':'fc_1_2','call_id':'a','name':'roll_die','arguments':'{}'}]}""")), Say.text("Four."));

        assertThat(stage.chat(Stage.request("responses", false)).text()).isEqualTo("Four.");
        assertThat(provider.last().body().get("input").findValues("id")).isEmpty();
        assertThat(provider.last().body().at("/input/2/content").asString()).isEqualTo("Rolling.");
    }
}
