package dev.toolbridge.internal.adapters.api;

import static dev.toolbridge.internal.adapters.api.Fixtures.PNG;
import static dev.toolbridge.internal.adapters.api.Fixtures.convert;
import static dev.toolbridge.internal.adapters.support.SingleQuoted.json;
import static dev.toolbridge.internal.adapters.support.SingleQuoted.object;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.toolbridge.convert.Converter;
import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.adapters.mcp.ToolCodec;
import dev.toolbridge.internal.adapters.support.SingleQuoted;
import dev.toolbridge.internal.core.call.BadRequestException;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.Tool;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

class ConversionTest {
    private static final JsonNode SESSION = json("""
            {'tools':[{'name':'shop.find','description':'Finds','inputSchema':{'type':'object','required':['id'],
               'properties':{'id':{'type':'integer'},'note':{'type':'string'}}}}],
             'messages':[
              {'jsonrpc':'2.0','id':1,'method':'tools/call','params':{'name':'shop.find','arguments':{'id':8123456789012345679}}},
              {'jsonrpc':'2.0','id':'b|2','method':'tools/call','params':{'name':'shop.find','arguments':{'id':2,'note':'\u00e9</tool_call>'}}},
              {'jsonrpc':'2.0','id':'b|2','result':{'content':[{'type':'text','text':'second'}],'isError':true}},
              {'jsonrpc':'2.0','id':1,'result':{'content':[{'type':'text','text':'first'}]}}]}""");

    private static final List<String> NATIVE_HISTORIES = List.of("""
            [{'role':'developer','content':'Be brief'},
             {'role':'user','name':'ann','content':[{'type':'text','text':'See'},{'type':'image_url','image_url':{'url':'https://x.example/a','detail':'low'}}]},
             {'role':'assistant','content':null,'reasoning_content':'','tool_calls':[{'id':'a','type':'function',
               'function':{'name':'f','arguments':'{ \\'x\\': 1.50 }'},'extra_content':{'vertex':{'thought_signature':'c2ln'}}}]},
             {'role':'tool','tool_call_id':'a','name':'f','content':'ok'},
             {'role':'assistant','content':null,'refusal':'No'}]""", """
            [{'role':'user','content':'Go'},
             {'role':'assistant','content':[{'type':'thinking','thinking':'','signature':'c2ln'},{'type':'redacted_thinking','data':'x'},
               {'type':'tool_use','id':'a','name':'f','input':{},'cache_control':{'type':'ephemeral'}}]},
             {'role':'user','content':[{'type':'tool_result','tool_use_id':'a','content':[{'type':'text','text':'ok'}]},
               {'type':'document','source':{'type':'text','media_type':'text/plain','data':'A note'}}]}]""", """
            [{'role':'user','content':'Go'},
             {'type':'reasoning','id':'rs','summary':[],'encrypted_content':'x'},
             {'type':'message','id':'m','role':'assistant','status':'completed','phase':'commentary','content':[{'type':'output_text','text':'On it','annotations':[]}]},
             {'type':'custom_tool_call','id':'fc','call_id':'a','name':'sh','input':'ls'},
             {'type':'custom_tool_call_output','call_id':'a','output':'ok'}]""", """
            [{'role':'user','parts':[{'text':'Go'},{'inlineData':{'mimeType':'audio/wav','data':'AAAA'}}]},
             {'role':'model','parts':[{'text':'Hm','thought':true},{'functionCall':{'name':'f','args':{'snake_key':null}},'thoughtSignature':'c2ln'},
               {'functionCall':{'name':'g','args':{}}}]},
             {'role':'user','parts':[{'functionResponse':{'name':'f','response':{'temp':1}}},{'functionResponse':{'name':'g','response':{'error':'no'}}}]},
             {'role':'model','parts':[{'text':'','thoughtSignature':'c2ln'}]}]""");

    static Stream<String[]> pairs() {
        return Dialects.all().stream()
                .flatMap(a -> Dialects.all().stream().map(b -> new String[] {a.name(), b.name()}));
    }

    @ParameterizedTest
    @MethodSource("pairs")
    void callsStayWithTheirResultsThroughEveryPair(String first, String second) {
        JsonNode once = convert(SESSION, null, first);
        JsonNode twice = convert(once, first, second);
        assertThat(convert(once, null, second).get("messages")).as("detected").isEqualTo(twice.get("messages"));

        JsonNode back = convert(twice, second, "mcp");
        Map<Long, JsonNode> results = new HashMap<>();
        Map<JsonNode, JsonNode> calls = new HashMap<>();
        for (JsonNode message : back.get("messages")) {
            if (message.has("params")) {
                assertThat(message.at("/params/name")).isEqualTo(back.at("/tools/0/name"));
                calls.put(message.get("id"), message.at("/params/arguments"));
            } else {
                results.put(calls.get(message.get("id")).get("id").longValue(), message.get("result"));
            }
        }
        assertThat(results.get(8123456789012345679L)).isEqualTo(json("{'content':[{'type':'text','text':'first'}]}"));
        assertThat(results.get(2L).get("isError").asBoolean()).isTrue();
        assertThat(results.get(2L).at("/content/0/text").asString()).endsWith("second");
        assertThat(calls.values()).contains(json("{'id':2,'note':'\u00e9</tool_call>'}"));
    }

    @Test
    void aHistoryIsUnchangedInItsOwnDialect() {
        List<String> dialects = List.of("openai", "anthropic", "responses", "gemini");
        for (int i = 0; i < dialects.size(); i++) {
            JsonNode history = json(NATIVE_HISTORIES.get(i));
            JsonNode answer = convert(history, null, dialects.get(i));
            assertThat(answer.get("messages")).isEqualTo(history);
            assertThat(answer.get("notes")).isEmpty();
        }
    }

    @Test
    void opaqueStateStaysWithItsProviderAndItsLossIsNoted() {
        JsonNode answer = convert(json(NATIVE_HISTORIES.get(1)), null, "openai");
        assertThat(Json.text(answer.get("messages")))
                .doesNotContain("thinking", "cache_control")
                .contains("A note");
        assertThat(Json.text(answer.get("notes")))
                .contains("thinking", "redacted_thinking", "cache_control", "/messages/1");
    }

    /** Replaces each value of real input in turn, since whatever comes must end in an answer or a clear refusal. */
    @Test
    void damagedInputIsConvertedOrRefused() {
        List<JsonNode> documents = new ArrayList<>(
                NATIVE_HISTORIES.stream().map(SingleQuoted::json).toList());
        Dialects.all().forEach(dialect -> documents.add(Json.without(convert(SESSION, null, dialect.name()), "notes")));
        int converted = 0;
        int turn = 0;
        for (JsonNode document : documents) {
            for (JsonNode damaged : damaged(document)) {
                Dialect dialect = Dialects.all().get(turn++ % Dialects.all().size());
                try {
                    Json.bytes(convert(damaged, null, dialect.name()));
                    converted++;
                    (damaged.isArray() ? damaged : damaged.path("messages"))
                            .forEach(message -> ToolTurn.read(dialect, message));
                } catch (BadRequestException refused) {
                    assertThat(refused.getMessage()).isNotBlank();
                } catch (RuntimeException e) {
                    throw new AssertionError(dialect.name() + " " + Json.text(damaged), e);
                }
            }
        }
        assertThat(converted).isGreaterThan(1000);
    }

    private static List<JsonNode> damaged(JsonNode value) {
        List<JsonNode> all =
                new ArrayList<>(json("[null,7,'','x',[],[null],{}]").values());
        if (value instanceof ObjectNode object) {
            object.forEachEntry((key, field) ->
                    damaged(field).forEach(each -> all.add(Json.copy(object).set(key, each))));
        } else if (value instanceof ArrayNode array) {
            for (int i = 0; i < array.size(); i++) {
                for (JsonNode each : damaged(array.get(i))) {
                    all.add(Json.array().addAll(array).set(i, each));
                }
            }
        }
        return all;
    }

    @Test
    void argumentsFollowTheConvertedSchema() {
        JsonNode strict = convert(SESSION, null, "openai-strict");
        assertThat(Json.parse(
                        strict.at("/messages/0/tool_calls/0/function/arguments").asString()))
                .isEqualTo(json("{'id':8123456789012345679,'note':null}"));
        ObjectNode withOriginalTools =
                Json.object().set("tools", SESSION.get("tools")).set("messages", strict.get("messages"));
        assertThat(convert(withOriginalTools, "openai-strict", "mcp").at("/messages/0/params"))
                .isEqualTo(SESSION.at("/messages/0/params"));
    }

    @Test
    void idsAreRewrittenOnlyWhereRefusedAndAlwaysAlike() {
        JsonNode answer = convert(SESSION, null, "anthropic");
        List<String> ids = answer.get("messages").findValuesAsString("tool_use_id");
        assertThat(ids.get(0)).isEqualTo("1");
        assertThat(ids.get(1))
                .matches("[a-z0-9]{9}")
                .isEqualTo(answer.at("/messages/0/content/1/id").asString());
        assertThat(Json.text(answer.get("notes"))).contains("b|2");
        assertThat(convert(SESSION, null, "anthropic")).isEqualTo(answer);
    }

    @Test
    void anIdThatEveryRoundReusesIsMadeUnique() {
        String round =
                "{'role':'assistant','tool_calls':[{'id':'call_0','function':{'name':'f'}}]},{'role':'tool','tool_call_id':'call_0','content':'ok'}";
        assertThat(convert(json("[" + round + "," + round + "]"), null, "anthropic")
                        .findValuesAsString("tool_use_id"))
                .hasSize(2)
                .doesNotHaveDuplicates();
    }

    @Test
    void namesWhatIsUnpaired() {
        String call =
                "{'role':'assistant','tool_calls':[{'id':'a','function':{'name':'f'}},{'id':'b','function':{'name':'f'}}]}";
        String result = "{'role':'tool','tool_call_id':'a','content':''}";
        assertThatThrownBy(() -> convert(json("[" + result + "]"), null, "gemini"))
                .hasMessageContaining("\"a\" at /messages/0 answers no call");
        assertThatThrownBy(() -> convert(json("[" + call + "," + result + "]"), null, "gemini"))
                .hasMessageContaining("\"b\" at /messages/0 has no result");
        assertThatThrownBy(() -> convert(json("[" + call + "," + result + "," + result + "]"), null, "gemini"))
                .hasMessageContaining("repeats");
        assertThatThrownBy(() -> convert(json("[" + call + ",{'role':'user','content':'?'}]"), null, "gemini"))
                .hasMessageContaining("\"a\"");
        assertThatThrownBy(() -> convert(json("[" + call + ",{'role':'tool'}]"), null, "gemini"))
                .hasMessageContaining("/messages/1 does not give the id");
        assertThat(Json.text(convert(json(call), null, "gemini").get("notes"))).contains("no result yet");
    }

    @Test
    void anAbandonedCallDoesNotTakeALaterOnesResult() {
        String call = "{'role':'assistant','tool_calls':[{'id':'a','function':{'name':'f'}}]}";
        JsonNode history = json(
                "[" + call + ",{'role':'user','content':'Again'}," + call + ",{'role':'tool','tool_call_id':'a'}]");
        assertThatThrownBy(() -> convert(history, null, "gemini")).hasMessageContaining("/messages/0 has no result");
    }

    @Test
    void aNumericIdIsNotItsString() {
        JsonNode history = json("""
                [{'id':1,'method':'tools/call','params':{'name':'f'}},{'id':'1','method':'tools/call','params':{'name':'g'}},
                 {'id':'1','error':{'message':'for g'}},{'id':1,'error':{'message':'for f'}}]""");
        assertThat(convert(history, null, "gemini").findValuesAsString("error")).containsExactly("for f", "for g");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "{'foo':1}",
                "{'type':'tool_use','name':'f'}",
                "[{'function':{'name':'f','arguments':'{}'}}]",
                "[{'name':'f'},{'name':'f'}]"
            })
    void refusesWhatIsNoListOfTools(String document) {
        assertThatThrownBy(() -> convert(json(document), null, "openai")).hasMessageStartingWith("At /tools/");
    }

    @Test
    void takesAWholeRequestInSnakeCase() {
        JsonNode answer = convert(json("""
                {'model':'m','config':{'system_instruction':{'parts':[{'text':'Be brief'}]},'tools':[{'google_search':{},
                  'function_declarations':[{'name':'f','response':null,'parameters':{'type':'OBJECT','any_of':null}}]}]},
                 'contents':[{'role':'user','parts':[{'text':null,'inline_data':{'mime_type':'image/png','data':'%s'}}]}]}""".formatted(PNG.replace('+', '-'))), null, "anthropic");
        assertThat(answer.get("system").asString()).isEqualTo("Be brief");
        assertThat(answer.at("/tools/0/input_schema/type").asString()).isEqualTo("object");
        assertThat(answer.at("/messages/0/content/0/source/data").asString()).isEqualTo(PNG);
        assertThat(Json.text(answer.get("notes"))).contains("googleSearch", "/model");
    }

    @Test
    void takesToolsInAnyWrapping() {
        String tool = "{'name':'f','inputSchema':{'type':'object'}}";
        for (String document : List.of(
                tool,
                "[" + tool + "]",
                "{'tools':[" + tool + "]}",
                "{'jsonrpc':'2.0','id':1,'result':{'tools':[" + tool + "]}}")) {
            assertThat(Json.parse(Converter.convert("\uFEFF" + Json.text(json(document)), "mcp"))
                            .get("tools"))
                    .containsExactly(json(tool));
        }
        assertThatThrownBy(() -> Converter.convert("[]", "claude"))
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessageContaining(String.join(", ", Converter.dialects()));
    }

    @Test
    void skipsTheRestOfARecordedMcpSession() {
        ArrayNode messages = (ArrayNode)
                json(
                        "[{'id':1,'method':'initialize'},{'id':1,'result':{'capabilities':{}}},{'method':'notifications/initialized'}]");
        messages.addAll((ArrayNode) SESSION.get("messages"));
        assertThat(convert(messages, null, "openai").get("messages").findValuesAsString("role"))
                .containsExactly("assistant", "tool", "tool");
    }

    @Test
    void readsADefinitionInEveryDialectsForm() {
        ObjectNode schema = object("{'type':'object','properties':{'a':{'type':'string'}},'required':['a']}");
        for (Dialect dialect : Dialects.all()) {
            JsonNode written = convert(ToolCodec.writeTool(Tool.of("f", "Does", schema)), null, dialect.name())
                    .at("/tools/0");
            Tool tool = DefinitionReader.read(written);
            assertThat(tool.description()).isEqualTo("Does");
            assertThat(Json.without(tool.inputSchema(), "additionalProperties"))
                    .as(dialect.name())
                    .isEqualTo(schema);
        }
        assertThatThrownBy(() -> DefinitionReader.read(json("{'name':'f','params':{'properties':{}}}")))
                .hasMessageContaining("\"params\"");
        assertThatThrownBy(() -> DefinitionReader.read(json("{'type':'web_search'}")))
                .hasMessageContaining("web_search");
    }

    @Test
    void readsGeminisSchemaAsJsonSchema() {
        Tool tool = DefinitionReader.read(json("""
                {'name':'f','parameters':{'type':'OBJECT','propertyOrdering':['type','min_items'],'properties':{
                  'min_items':{'type':'ARRAY','min_items':'1','items':{'type':'INTEGER','format':'enum','enum':['1','2']}},
                  'type':{'type':'STRING','nullable':true,'enum':['a'],'example':'a'}}}}"""));
        assertThat(Json.text(tool.inputSchema())).isEqualTo(Json.text(json("""
                {'type':'object','properties':{
                  'type':{'type':['string','null'],'enum':['a',null],'examples':['a']},
                  'min_items':{'type':'array','minItems':1,'items':{'type':'integer','enum':[1,2]}}}}""")));
    }

    @Test
    void aReplyBesideAHistoryDoesNotTakeItsPlace() {
        JsonNode answer = Fixtures.convert(
                json("{'input':[{'role':'user','content':'Go'}],'output':[{'role':'assistant','content':'Done'}]}"),
                null,
                "openai");
        assertThat(answer.at("/messages/0/content").asString()).isEqualTo("Go");
        assertThat(answer.at("/notes/0/pointer").asString()).isEqualTo("/output");
    }

    @Test
    void takesTheParametersOfGeminisSdkAsABody() {
        JsonNode answer = Conversion.run(json("""
                {'to':'anthropic','contents':['See',{'inlineData':{'mimeType':'image/png','data':'AAAA'}}],
                 'config':{'systemInstruction':'Be brief','tools':[{'functionDeclarations':[{'name':'f'}]}]}}"""));

        assertThat(answer.get("system").asString()).isEqualTo("Be brief");
        assertThat(answer.at("/tools/0/name").asString()).isEqualTo("f");
        assertThat(answer.at("/messages/0/content")
                        .valueStream()
                        .map(block -> block.path("type").asString()))
                .containsExactly("text", "image");
    }

    @Test
    void theTextOfADocumentOrASearchResultReachesAnotherProvider() {
        JsonNode history = json("""
                [{'role':'user','content':[{'type':'document','source':{'type':'content','content':[{'type':'text','text':'A note'}]}},
                  {'type':'search_result','source':'kb/7','title':'Returns','content':[{'type':'text','text':'30 days'}]}]}]""");

        assertThat(convert(history, null, "gemini").get("messages").findValuesAsString("text"))
                .containsExactly("A note", "Returns <kb/7>\n30 days");
        assertThat(convert(history, null, "anthropic").get("messages")).isEqualTo(history);
    }

    @Test
    void aLinkedImageHasATypeForGemini() {
        JsonNode history = json("""
                [{'role':'user','content':[{'type':'image_url','image_url':{'url':'https://x.example/a.PNG?v=2'}},
                  {'type':'image_url','image_url':{'url':'https://x.example/b'}}]}]""");

        assertThat(convert(history, null, "gemini").findValuesAsString("mimeType"))
                .containsExactly("image/png", "image/jpeg");
    }
}
