package dev.toolbridge.internal.adapters.api;

import static dev.toolbridge.internal.adapters.support.SingleQuoted.json;
import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.node.ObjectNode;

/** Histories that only their own API can judge. */
class OwnHistoryTest {
    @ParameterizedTest
    @ValueSource(
            strings = {
                "{'to':'anthropic','messages':[{'role':'user','content':'Go.'},{'role':'assistant','content':[{'type':'text','text':' '},{'type':'tool_use','id':'a','name':'t','input':{}}]},{'role':'user','content':[{'type':'tool_result','tool_use_id':'a','status':'running'}]},{'role':'assistant','content':'Waiting.'},{'role':'user','content':[{'type':'tool_result','tool_use_id':'a','content':'Done.'}]}],'tools':[]}",
                "{'to':'anthropic','messages':[{'role':'user','content':'Go.'},{'role':'assistant','content':[{'type':'text','text':' '},{'type':'tool_use','id':'a','name':'t','input':{}}]},{'role':'user','content':[{'type':'tool_result','tool_use_id':'a'}]}],'tools':[]}",
                "{'to':'responses','tools':[{'type':'web_search'},{'type':'function','name':'t','strict':true,'parameters':{'type':'object','properties':{},'additionalProperties':false}}],'messages':[{'type':'message','id':'msg_1','role':'assistant','content':[{'type':'refusal','refusal':'No.'}]}]}",
                "{'to':'responses','tools':[],'messages':[{'type':'function_call_output','call_id':'a','output':'ok'}]}"
            })
    void convertingToTheSameApiChangesNothing(String request) {
        assertThat(((ObjectNode) Conversion.run(json(request))).without("notes"))
                .isEqualTo(((ObjectNode) json(request)).without("to"));
    }
}
