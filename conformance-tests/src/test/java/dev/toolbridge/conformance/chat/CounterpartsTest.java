package dev.toolbridge.conformance.chat;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Strict tools, files and token probabilities cross wherever both APIs have them. */
@ExtendWith(Stage.Shared.class)
record CounterpartsTest(Stage stage) {
    private static final String TOKEN =
            "{'token':'Hi','logprob':-0.5,'bytes':[72,105],'top_logprobs':[{'token':'Ho','logprob':-1.5,'bytes':[72,111]}]}";

    private ApiClient client(String api, String model) {
        return new ApiClient(stage.bridge, api, model, false);
    }

    private static ObjectNode strictTool(String name) {
        return json("""
{'type':'function','function':{'name':$,'strict':true,'parameters':{'type':'object','required':['n','tags'],
'properties':{'n':{'type':'integer','minimum':1},'tags':{'type':'object','additionalProperties':{'type':'string'}}}}}}""", name);
    }

    @Test
    void aStrictToolIsLoweredForAnthropicAndItsArgumentsAreRestored() {
        StandIn provider = stage.script("anthropic", Say.call("count", "{'n':2,'tags':[{'key':'a','value':'b'}]}"));
        ApiClient client = client("openai", "anthropic");
        Reply reply = client.send(client.request().setAll(json("{'tools':[$]}", strictTool("count"))));
        assertThat(provider.last().body().at("/tools/0/strict").asBoolean(false))
                .isTrue();
        assertThat(provider.last().body().at("/tools/1").has("strict")).isFalse();
        assertThat(reply.calls().get(0).arguments()).isEqualTo(json("{'n':2,'tags':{'a':'b'}}"));
    }

    @Test
    void aStrictToolPutsGeminiInItsValidatedMode() {
        StandIn provider = stage.script("gemini", Say.text("Fine."));
        ApiClient client = client("openai", "gemini");
        assertThat(client.send(client.request().setAll(json("{'tools':[$]}", strictTool("count"))))
                        .notes())
                .isEmpty();
        assertThat(provider.last()
                        .body()
                        .at("/toolConfig/functionCallingConfig/mode")
                        .asString())
                .isEqualTo("VALIDATED");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
openai    | responses | {'type':'file','file':{'file_id':'file-1'}} | /input/2/content/0    | {'type':'input_file','file_id':'file-1'}
responses | openai    | {'type':'input_file','file_id':'file-1'}    | /messages/2/content/0 | {'type':'file','file':{'file_id':'file-1'}}
openai    | anthropic | {'type':'file','file':{'filename':'a.csv','file_data':'data:text/csv;base64,YSxi'}} | /messages/0/content/1/source | {'type':'text','media_type':'text/plain','data':'a,b'}
""")
    void aFileCrosses(String api, String model, String block, String where, String expected) {
        StandIn provider = stage.script(model, Say.text("Fine."));
        ApiClient client = client(api, model);
        ObjectNode request = client.request();
        request.withArrayProperty(client.historyField()).add(json("{'role':'user','content':[$]}", json(block)));
        client.send(request);
        assertThat(provider.last().body().at(where)).isEqualTo(json(expected));
    }

    @ParameterizedTest
    @CsvSource({
        "openai,responses",
        "openai,gemini",
        "responses,openai",
        "responses,gemini",
        "gemini,openai",
        "gemini,responses"
    })
    void tokenProbabilitiesAreAskedForAndComeBack(String api, String model) {
        StandIn provider = stage.provider(model);
        provider.script((StandIn.Raw) request -> {
            JsonNode reply = provider.whole(Say.text("Hi"), request.json(), 1);
            switch (model) {
                case "openai" ->
                    ((ObjectNode) reply.at("/choices/0")).set("logprobs", json("{'content':[" + TOKEN + "]}"));
                case "responses" ->
                    ((ObjectNode) reply.at("/output/1/content/0"))
                            .putArray("logprobs")
                            .add(json(TOKEN));
                default -> ((ObjectNode) reply.at("/candidates/0")).set("logprobsResult", geminiTokens());
            }
            request.reply(200, reply);
        });
        ApiClient client = client(api, model);
        JsonNode answer = client.send(client.request().setAll(asking(api))).whole();
        JsonNode sent = provider.last().body();
        asking(model)
                .forEachEntry((field, value) -> assertThat(sent.path(field).toString())
                        .contains(value.isArray() ? value.get(0).toString() : value.toString()));
        assertThat(
                        switch (api) {
                            case "openai" -> answer.at("/choices/0/logprobs/content/0");
                            case "responses" -> answer.at("/output/0/content/0/logprobs/0");
                            default -> answer.at("/candidates/0/logprobsResult");
                        })
                .isEqualTo(api.equals("gemini") ? geminiTokens() : json(TOKEN));
    }

    private static ObjectNode asking(String api) {
        return json(
                switch (api) {
                    case "openai" -> "{'logprobs':true,'top_logprobs':1}";
                    case "responses" -> "{'include':['message.output_text.logprobs'],'top_logprobs':1}";
                    default -> "{'generationConfig':{'logprobs':1,'responseLogprobs':true}}";
                });
    }

    private static ObjectNode geminiTokens() {
        return json(
                "{'chosenCandidates':[{'token':'Hi','logProbability':-0.5}],'topCandidates':[{'candidates':[{'token':'Ho','logProbability':-1.5}]}]}");
    }
}
