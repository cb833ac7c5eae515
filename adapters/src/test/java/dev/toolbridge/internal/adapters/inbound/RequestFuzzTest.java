package dev.toolbridge.internal.adapters.inbound;

import static dev.toolbridge.internal.core.pipeline.TestTools.json;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import com.code_intelligence.jazzer.junit.FuzzTest;
import dev.toolbridge.internal.adapters.models.ModelApis;
import dev.toolbridge.internal.core.fuzz.Choices;
import dev.toolbridge.internal.core.fuzz.Damage;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import tools.jackson.databind.node.ObjectNode;

/** Whatever a client of any API sends, for a model of any provider, is answered or is refused as its own fault. */
class RequestFuzzTest {
    private static final String SCHEMA =
            "{'type':'object','properties':{'x<':{'type':'array','items':{'enum':[1,'a']}}},'required':['x<']}";
    /** In the order of {@link ModelApis#inbound}. */
    private static final List<ObjectNode> REQUESTS = Stream.of("""
            {'max_tokens':9,'seed':1,'reasoning_effort':'low','stream_options':{'include_usage':true},'toolbridge':{'maxRounds':2},
             'response_format':{'type':'json_schema','json_schema':{'name':'a','schema':SCHEMA}},'tool_choice':'auto',
             'tools':[{'type':'function','function':{'name':'f','strict':true,'parameters':SCHEMA}},{'type':'custom','custom':{'name':'g'}}],
             'messages':[{'role':'system','content':'Hi'},{'role':'user','content':[{'type':'image_url','image_url':{'url':'data:image/png;base64,AAAA'}}]},
              {'role':'assistant','reasoning_content':'Hm.','tool_calls':[{'id':'1','type':'function','function':{'name':'f','arguments':'{}'}}]},
              {'role':'tool','tool_call_id':'1','content':'ok'}]}""", """
            {'instructions':'Hi','max_output_tokens':9,'reasoning':{'effort':'low','summary':'auto'},'include':['x'],'tool_choice':'auto',
             'text':{'format':{'type':'json_schema','name':'a','schema':SCHEMA}},
             'tools':[{'type':'function','name':'f','parameters':SCHEMA},{'type':'web_search'},{'type':'tool_search','execution':'client'},
              {'type':'mcp','server_label':'s','allowed_tools':['look'],'require_approval':{'never':{'read_only':true}}}],
             'input':[{'type':'additional_tools','tools':[{'type':'namespace','name':'n','description':'N','tools':[{'type':'custom','name':'g','format':{'definition':'a'}}]}]},
              {'role':'user','content':[{'type':'input_image','image_url':'data:image/png;base64,AAAA'}]},
              {'type':'reasoning','id':'rs_0','summary':[]},{'type':'custom_tool_call','call_id':'1','namespace':'n','name':'g','input':'a'},
              {'type':'custom_tool_call_output','call_id':'1','output':[{'type':'input_text','text':'ok'}]},{'type':'custom_tool_call_output','call_id':'1','output':'more'},
              {'type':'tool_search_call','execution':'client','call_id':'2','arguments':{}},
              {'type':'tool_search_output','execution':'client','call_id':'2','tools':[{'type':'function','name':'h','defer_loading':true}]},
              {'type':'agent_message','content':[{'type':'encrypted_content','encrypted_content':'Go'}]}]}""", """
            {'max_tokens':9000,'system':[{'type':'text','text':'Hi','cache_control':{'type':'ephemeral'}}],'thinking':{'type':'enabled','budget_tokens':2000},
             'output_config':{'format':{'type':'json_schema','schema':SCHEMA}},'tool_choice':{'type':'auto'},'mcp_servers':[{'name':'s'}],
             'tools':[{'name':'f','input_schema':SCHEMA},{'type':'web_search_1','name':'web'},{'type':'mcp_toolset','mcp_server_name':'s','configs':{'look':{'enabled':true}}}],
             'messages':[{'role':'user','content':[{'type':'image','source':{'type':'base64','media_type':'image/png','data':'AAAA'}}]},
              {'role':'assistant','content':[{'type':'thinking','thinking':'Hm.','signature':'toolbridge00'},
               {'type':'mcp_tool_use','id':'mcptoolu_tb1','name':'look','input':{}},{'type':'mcp_tool_result','tool_use_id':'mcptoolu_tb1','content':'ok'},
               {'type':'tool_use','id':'1','name':'f','input':{}}]},
              {'role':'user','content':[{'type':'tool_result','tool_use_id':'1','content':'ok'}]}]}""", """
            {'systemInstruction':{'parts':[{'text':'Hi'}]},'toolConfig':{'functionCallingConfig':{'mode':'AUTO','allowedFunctionNames':['f','look']}},
             'generationConfig':{'maxOutputTokens':9,'thinkingConfig':{'thinkingBudget':9,'includeThoughts':true},'responseMimeType':'application/json','responseJsonSchema':SCHEMA},
             'tools':[{'function_declarations':[{'name':'f','parameters':{'type':'OBJECT','properties':{'a':{'type':'STRING','nullable':true}}}}]},{'googleSearch':{}}],
             'contents':[{'role':'user','parts':[{'inlineData':{'mimeType':'image/png','data':'AAAA'}}]},
              {'role':'model','parts':[{'text':'Hm.','thought':true},{'functionCall':{'name':'f','args':{}},'thoughtSignature':'s'}]},
              {'role':'user','parts':[{'functionResponse':{'name':'f','response':{'output':'ok'}}}]}]}""")
            .map(request -> json(request.replace("SCHEMA", SCHEMA)))
            .toList();

    static final Damage DAMAGE = Damage.with("""
            role type id name content text parts arguments input args output call_id tool_call_id tool_use_id tool_calls function functions \
            function_call tools tool_choice allowed_tools namespace parameters strict messages contents system source cache_control citations \
            signature stream store background conversation previous_response_id approval_request_id approve server_label error max_tokens \
            temperature stop n parallel_tool_calls functionCall functionResponse fileData responseSchema properties $ref file_id version""", """
            [null, true, false, 0, -1, 1.5, 1e400, 99999999999999999999, '', ' ', '1', 'f', 'look', 'a b', '{', '#', 'user', 'assistant', 'system',
             'tool', 'model', 'text', 'function', 'custom', 'namespace', 'mcp', 'none', 'required', 'any', 'ANY', 'allowed_tools', 'tool_use',
             'function_call', 'function_call_output', 'item_reference', 'mcp_call', 'mcp_approval_request', 'mcp_approval_response',
             'mcp_tb0123456789abcdef01234567', 'mcpr_tb0123456789abcdef01234567', 'toolbridge00', 'data:;base64,', 'https://example.com/a',
             [], [null], ['x'], [[]], [{}], {}, {'name':'f'}, {'type':'function','name':'look'}, {'role':'user','content':'Hi'},
             {'role':'assistant','content':[]}, {'type':'text','text':'x'}]""");

    static Stream<Arguments> everyWay() {
        return IntStream.range(0, REQUESTS.size())
                .boxed()
                .flatMap(api -> InProcessBridge.MODELS.stream().map(model -> Arguments.of(api, model)));
    }

    /** Otherwise the fuzzer would try only refusals. */
    @ParameterizedTest
    @MethodSource("everyWay")
    void theUndamagedRequestsAreAnswered(int api, String model) {
        assertThat(new InProcessBridge().serve(ModelApis.inbound().get(api), request(api, model, true), model, true))
                .isTrue();
    }

    @MethodSource("dev.toolbridge.internal.core.fuzz.Choices#seeds")
    @FuzzTest(maxDuration = "90s")
    void anyRequest(byte[] input) {
        Choices choices = new Choices(input);
        int api = choices.nextInt(REQUESTS.size());
        String model = choices.pick(InProcessBridge.MODELS);
        boolean streams = choices.nextInt(2) == 0;
        ObjectNode request = DAMAGE.apply(request(api, model, streams), 5, choices);
        InProcessBridge bridge = new InProcessBridge();

        assertThatCode(() -> assertThat(bridge.serve(ModelApis.inbound().get(api), request, model, streams)
                                && bridge.answer.isEmpty())
                        .as("ended without an answer")
                        .isFalse())
                .as("%s: %s", model, request)
                .doesNotThrowAnyException();
    }

    static ObjectNode request(int api, String model, boolean streams) {
        ObjectNode request = REQUESTS.get(api).deepCopy();
        return request.has("contents") ? request : request.put("model", model).put("stream", streams);
    }
}
