package dev.toolbridge.conformance.chat;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Web;
import java.net.http.HttpResponse;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** What a request of one API becomes for a provider of another, and what of the answer comes back. */
@ExtendWith(Stage.Shared.class)
record TranslationTest(Stage stage) {
    private static final String AGENT_TOOLS = """
        {'tools':[{'type':'web_search'},{'type':'tool_search','execution':'client','parameters':{'type':'object','properties':{'query':{'type':'string'}}}},
          {'type':'namespace','name':'crm','description':'Customers.','tools':[{'type':'function','name':'find','defer_loading':true,'parameters':{'type':'object'}}]}],
         'input':[{'type':'additional_tools','role':'developer','tools':[{'type':'namespace','name':'shell','description':'','tools':[
            {'type':'custom','name':'exec','format':{'type':'grammar','syntax':'lark','definition':'start: WORD'}}]}]},{'role':'user','content':'Go.'}]}""";

    private ApiClient client(String api, String model, boolean stream) {
        return new ApiClient(stage.bridge, api, model, stream);
    }

    @ParameterizedTest
    @CsvSource({"openai,true", "anthropic,false", "gemini,true", "openai-strict,false"})
    void namespacesCustomToolsAndAClientsSearchBecomeFunctionsAndComeBack(String model, boolean stream) {
        StandIn provider = stage.script(
                model,
                Say.call("shell__exec", "{'input':'ls'}").and("tool_search", "{'query':'customers'}"),
                Say.call("crm__find", "{}"));
        ApiClient client = client("responses", model, stream);
        ObjectNode request = client.request().setAll(json(AGENT_TOOLS));
        Reply first = client.send(request, "X-Toolbridge-Tools", "roll_die");

        assertThat(provider.last().tools()).containsExactly("tool_search", "shell__exec", "roll_die");
        assertThat(provider.last().body().toString()).contains("start: WORD");
        assertThat(first.notes()).singleElement().asString().contains("web_search");
        JsonNode exec = Reply.typed(first.whole().get("output"), "custom_tool_call")
                .findFirst()
                .orElseThrow();
        JsonNode search = Reply.typed(first.whole().get("output"), "tool_search_call")
                .findFirst()
                .orElseThrow();
        assertThat(Stream.of("namespace", "name", "input")
                        .map(key -> exec.path(key).asString()))
                .containsExactly("shell", "exec", "ls");
        assertThat(search.get("arguments")).isEqualTo(json("{'query':'customers'}"));

        ObjectNode second = client.answering(request, first);
        second.withArrayProperty("input")
                .add(json(
                        "{'type':'custom_tool_call_output','call_id':$,'output':[{'type':'input_text','text':'a.txt'}]}",
                        exec.get("call_id")))
                .add(json(
                        "{'type':'tool_search_output','execution':'client','call_id':$,'tools':[$]}",
                        search.get("call_id"),
                        request.at("/tools/2")));

        JsonNode found = Reply.typed(
                        client.send(second, "X-Toolbridge-Tools", "roll_die")
                                .whole()
                                .get("output"),
                        "function_call")
                .findFirst()
                .orElseThrow();
        assertThat(found.path("namespace").asString() + " " + found.path("name").asString())
                .isEqualTo("crm find");
        assertThat(provider.last().results()).containsExactly("a.txt", "These tools can now be called: crm__find");
    }

    @Test
    void convertKnowsThoseToolsToo() {
        ObjectNode request = json(AGENT_TOOLS).put("to", "openai");
        request.withArrayProperty("input")
                .add(json("{'type':'custom_tool_call','namespace':'shell','name':'exec','call_id':'a','input':'ls'}"))
                .add(json("{'type':'custom_tool_call_output','call_id':'a','output':'ok'}"));
        JsonNode chat = stage.bridge.post("/v1/convert", request).json();

        assertThat(chat.get("tools").findValuesAsString("name"))
                .containsExactly("tool_search", "crm__find", "shell__exec");
        assertThat(chat.at("/messages/1/tool_calls/0/function"))
                .isEqualTo(json("{'name':'shell__exec','arguments':$}", "{\"input\":\"ls\"}"));
        JsonNode back = stage.bridge
                .post(
                        "/v1/convert",
                        json(
                                "{'to':'responses','tools':$,'messages':$}",
                                request.at("/input/0/tools"),
                                chat.get("messages")))
                .json();
        assertThat(back.at("/messages/1")).isEqualTo(request.at("/input/2"));
        assertThat(stage.bridge
                        .post("/v1/convert", request.put("to", "responses"))
                        .json()
                        .at("/messages/2"))
                .isEqualTo(request.at("/input/2"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
        responses | {'max_output_tokens':77,'reasoning':{'effort':'low'},'text':{'format':{'type':'json_schema','name':'t','schema':{'type':'object'}}},'input':[{'role':'user','content':[{'type':'input_image','image_url':'data:image/png;base64,AAAA'}]}]}
        anthropic | {'max_tokens':77,'thinking':{'type':'enabled','budget_tokens':1024},'output_config':{'format':{'type':'json_schema','schema':{'type':'object'}}},'messages':[{'role':'user','content':[{'type':'image','source':{'type':'base64','media_type':'image/png','data':'AAAA'}}]}]}
        gemini    | {'generation_config':{'max_output_tokens':77,'thinking_config':{'thinking_level':'LOW'},'response_mime_type':'application/json','response_json_schema':{'type':'OBJECT'}},'contents':{'parts':[{'inline_data':{'mime_type':'image/png','data':'AAAA'}}]}}
        """)
    void optionsAndImagesReachAChatProvider(String api, String fields) {
        StandIn provider = stage.script("openai", Say.text("Let me see.").and("roll_die", "{}"), Say.text("{\"n\":4}"));
        ApiClient client = client(api, "openai", true);
        Reply reply = client.send(client.request().setAll(json(fields)));

        JsonNode sent = provider.last().body();
        assertThat(reply.said()).isEqualTo("{\"n\":4}");
        assertThat(reply.notes()).isEmpty();
        assertThat(sent.path("max_completion_tokens").intValue()).isEqualTo(77);
        assertThat(sent.path("reasoning_effort").asString()).isEqualTo("low");
        assertThat(sent.at("/response_format/json_schema/schema/type").asString())
                .isEqualTo("object");
        assertThat(sent.at("/messages/1/content/0/image_url/url").asString()).isEqualTo("data:image/png;base64,AAAA");
    }

    @Test
    void cacheMarkersCrossWhereTheyHaveACounterpartAndAreNotedWhereNot() {
        ObjectNode marked = json("{'type':'text','text':'Long.','cache_control':{'type':'ephemeral'}}");
        for (String type : List.of("responses", "gemini")) {
            StandIn provider = stage.script(type, Say.text("Fine."));
            ApiClient client = client("anthropic", type, false);
            Reply reply = client.send(client.request().setAll(json("{'system':[$]}", marked)));
            assertThat(provider.last().body().findValues("prompt_cache_breakpoint"))
                    .hasSize(type.equals("responses") ? 1 : 0);
            assertThat(reply.notes().toString().contains("cache_control")).isEqualTo(type.equals("gemini"));
        }
        StandIn provider = stage.script("anthropic", Say.text("Fine."));
        ApiClient client = client("responses", "anthropic", false);
        client.send(
                client.request()
                        .setAll(
                                json(
                                        "{'input':[{'role':'user','content':[{'type':'input_text','text':'Long.','prompt_cache_breakpoint':{'mode':'explicit'}}]}]}")));
        assertThat(provider.last().body().at("/messages/0/content/0")).isEqualTo(marked);
    }

    @ParameterizedTest
    @CsvSource({"openai,false", "openai,true", "responses,false", "responses,true", "anthropic,false", "anthropic,true"
    })
    void citationsAndImagesReachOtherClientsOrAreNoted(String api, boolean stream) {
        stage.script("gemini", (StandIn.Raw) request -> request.reply(200, json("""
        {'candidates':[{'finishReason':'STOP','content':{'role':'model','parts':[{'executableCode':{'code':'1'}},{'text':'It is high.'},{'inlineData':{'mimeType':'image/png','data':'AAAA'}}]},
         'groundingMetadata':{'groundingChunks':[{'web':{'uri':'https://tides.example','title':'Tides'}}],'groundingSupports':[{'segment':{'text':'high'},'groundingChunkIndices':[0]}]}}]}""")));
        ApiClient client = client(api, "gemini", stream);
        String answer = client.post(client.request()).body();

        assertThat(answer)
                .contains(
                        "https://tides.example",
                        "Left out \\\"executableCode",
                        api.equals("anthropic") ? "Left out \\\"image/png" : "AAAA");
    }

    @ParameterizedTest
    @ValueSource(strings = {"openai", "responses", "anthropic"})
    void aClientsCallStreamsAsItIsWritten(String api) throws Exception {
        for (String type : List.of("openai", "responses", "anthropic")) {
            StandIn provider = stage.provider(type);
            CompletableFuture<Void> seen = new CompletableFuture<>();
            provider.script((StandIn.Raw) request -> {
                for (String event : provider.events(
                        provider.whole(Say.call("ask_user", "{'q':'early and late'}"), request.json(), 1),
                        request.json())) {
                    if (event.contains("late")) {
                        seen.join();
                    }
                    request.stream(event);
                }
                request.exchange().close();
            });
            ApiClient client = client(api, type, true);
            try (Stream<String> lines = Web.CLIENT
                    .send(
                            Web.request(
                                    "POST",
                                    stage.bridge.url(client.path()),
                                    client.request("ask_user"),
                                    "X-Toolbridge-Tools",
                                    api.equals("openai") ? "none" : "*"),
                            HttpResponse.BodyHandlers.ofLines())
                    .body()) {
                assertThat(lines.filter(line -> line.contains("earl") ? seen.complete(null) : line.contains("late")))
                        .hasSizeGreaterThan(1);
            }
        }
    }

    @Test
    void aGeminiClientThatDropsIdsAndKeepsEachChunkStillGetsItsTurnBack() {
        StandIn provider = stage.script(
                "anthropic",
                Say.text("Let me look.").and("roll_die", "{}").and("ask_user", "{}"),
                Say.text("Four it is."),
                Say.text("Bye."));
        ApiClient client = client("gemini", "anthropic", true);
        ObjectNode request = client.request("ask_user");
        for (String next : List.of(
                "{'role':'user','parts':[{'functionResponse':{'name':'ask_user','response':{'output':'Mine'}}}]}",
                "{'role':'user','parts':[{'text':'Thanks.'}]}")) {
            for (JsonNode chunk : Streams.events(client.post(request).body())) {
                chunk.findValues("functionCall").forEach(call -> ((ObjectNode) call).remove("id"));
                request.withArrayProperty("contents").add(chunk.at("/candidates/0/content"));
            }
            request.withArrayProperty("contents").add(json(next));
        }
        client.send(request);

        assertThat(provider.last().results()).containsExactly("four", "Mine");
        assertThat(provider.last().body().toString()).contains("Four it is.");
    }
}
