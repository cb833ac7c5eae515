package dev.toolbridge.internal.adapters.api;

import static dev.toolbridge.internal.adapters.api.Fixtures.convert;
import static dev.toolbridge.internal.adapters.support.SingleQuoted.json;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import com.code_intelligence.jazzer.junit.FuzzTest;
import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.core.call.BadRequestException;
import dev.toolbridge.internal.core.conversation.History;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.fuzz.Choices;
import dev.toolbridge.internal.core.fuzz.Damage;
import dev.toolbridge.internal.core.json.Json;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.params.provider.MethodSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

class ConversionFuzzTest {
    private static final JsonNode CONVERSATION = json("""
            {'system':'Be brief.',
             'tools':[{'name':'a.b','input_schema':{'type':'object','properties':{'x<':{'type':'object'}}}}],
             'messages':[
              {'role':'user','content':[{'type':'image','source':{'type':'url','url':'https://example.com/a'}}]},
              {'role':'assistant','content':[{'type':'text','text':'So.'},
                {'type':'tool_use','id':'1','name':'a.b','input':{'x<':{}}},{'type':'tool_use','id':'2','name':'f','input':{}}]},
              {'role':'user','content':[{'type':'tool_result','tool_use_id':'2','content':'no','is_error':true},
                {'type':'tool_result','tool_use_id':'1','content':[
                  {'type':'image','source':{'type':'base64','media_type':'image/png','data':'AAAA'}}]}]},
              {'role':'assistant','content':[{'type':'tool_use','id':'3','name':'f','input':{}}]}]}""");

    private static final Damage DAMAGE = Damage.with("""
            role type id name content text parts arguments input args tool_calls function_call function custom refusal \
            tool_call_id call_id output functionCall functionResponse response result error method params source \
            image_url file_url fileData inlineData thought thoughtSignature extra_content status structuredContent \
            parameters system systemInstruction""", """
            [null, true, 1, '', ' ', '1', '2', 'a b', 'f', 'user', 'assistant', 'system', 'tool', 'function', 'model', 'text',
             'tool_use', 'tool_result', 'function_call', 'custom_tool_call', 'reasoning', 'tools/call', '{', 'data:;base64,',
             'https://example.com/a', '<tool_call>{\\'name\\':\\'f\\'}', '<tool_response>x</tool_response>', '<think>', '<tool_', 'call>',
             [], [null], ['x'], {}, {'name':'f'}, {'role':'user','content':'Hi'}, {'role':'assistant','content':'Hi'},
             {'type':'text','text':'x'}, {'type':'thinking','signature':'s'}]""");

    @MethodSource("dev.toolbridge.internal.core.fuzz.Choices#seeds")
    @FuzzTest(maxDuration = "90s")
    void aHistoryIsRefusedOrStaysPaired(byte[] input) {
        Choices choices = new Choices(input);
        Dialect source = choices.pick(Dialects.all());
        Dialect target = choices.pick(Dialects.all());
        ObjectNode request =
                DAMAGE.apply(Json.without(convert(CONVERSATION, null, source.name()), "notes"), 5, choices);
        String label = source.name() + " to " + target.name() + ": " + Json.text(request);
        try {
            ToolTurn.read(source, request.path("messages").path(choices.nextInt(4)));
        } catch (BadRequestException refused) {
            assertThat(refused.getMessage()).isNotBlank();
        }
        ObjectNode answer;
        try {
            answer = convert(request, source.name(), target.name());
        } catch (BadRequestException refused) {
            assertThat(refused.getMessage()).isNotBlank();
            return;
        }
        assertThat(convert(request, source.name(), target.name())).as(label).isEqualTo(answer);
        assertThatCode(() -> History.pair(read(target, answer))).as(label).doesNotThrowAnyException();
        List<Part.Call> calls = calls(target, answer);
        // What stands under "input" is converted as messages too.
        if (request.path("messages").isArray() && !request.has("input")) {
            assertThat(calls).as(label).hasSameSizeAs(calls(source, request));
        }
        if (target.ids().required()) {
            assertThat(calls.stream().map(Part.Call::id))
                    .as(label)
                    .doesNotHaveDuplicates()
                    .allMatch(target.ids()::accepts);
        }
    }

    private static List<Part.Call> calls(Dialect dialect, JsonNode document) {
        return read(dialect, document).stream()
                .flatMap(message -> message.calls().stream())
                .toList();
    }

    private static List<Message> read(Dialect dialect, JsonNode document) {
        List<Message> messages = new ArrayList<>();
        document.path("messages").forEach(message -> dialect.readMessage(message, -1, messages));
        return messages;
    }
}
