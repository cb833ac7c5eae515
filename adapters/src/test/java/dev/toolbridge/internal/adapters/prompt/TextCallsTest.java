package dev.toolbridge.internal.adapters.prompt;

import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.StringNode;

class TextCallsTest {
    private static final JsonNode SCHEMA =
            Json.parse("{\"properties\":{\"id\":{\"type\":\"string\"},\"n\":{\"type\":\"integer\"}}}");
    private static final String JSON = "{\"id\": \"7\", \"n\": 2}";
    private static final TextCalls CALLS =
            new TextCalls(name -> name.equals("get_order") ? SCHEMA : null, text -> false, true);

    @ParameterizedTest
    @ValueSource(
            strings = {
                "<tool_call>\n{\"name\": \"get_order\", \"arguments\": " + JSON + "}\n</tool_call>",
                "<tool_call>\n<function=get_order>\n<parameter=id>\n7\n</parameter>\n<parameter=n>\n2\n</parameter>\n</function>\n</tool_call>",
                "<tool_call>get_order\n<arg_key>id</arg_key>\n<arg_value>7</arg_value><arg_key>n</arg_key><arg_value>2</arg_value></tool_call>",
                "<minimax:tool_call><invoke name=\"get_order\"><parameter name=\"id\">7</parameter><parameter name=\"n\">2</parameter></invoke></minimax:tool_call>",
                "<｜DSML｜tool_calls>\n<｜DSML｜invoke name=\"get_order\">\n<｜DSML｜parameter name=\"id\" string=\"true\">7</｜DSML｜parameter>\n<｜DSML｜parameter name=\"n\" string=\"false\">2</｜DSML｜parameter>\n</｜DSML｜invoke>\n</｜DSML｜tool_calls>",
                "<｜tool▁calls▁begin｜><｜tool▁call▁begin｜>get_order<｜tool▁sep｜>" + JSON
                        + "<｜tool▁call▁end｜><｜tool▁calls▁end｜>",
                "<｜tool▁calls▁begin｜><｜tool▁call▁begin｜>function<｜tool▁sep｜>get_order\n```json\n" + JSON
                        + "\n```<｜tool▁call▁end｜><｜tool▁calls▁end｜>",
                "<|tool_calls_section_begin|><|tool_call_begin|>functions.get_order:0<|tool_call_argument_begin|>"
                        + JSON + "<|tool_call_end|><|tool_calls_section_end|>",
                "<|open|>tools<|sep|><|open|>call tool=\"get_order\" index=\"1\"<|sep|><|open|>argument key=\"id\" type=\"string\"<|sep|>7<|close|>argument<|sep|><|open|>argument key=\"n\" type=\"number\"<|sep|>2<|close|>argument<|sep|><|close|>call<|sep|><|close|>tools<|sep|>",
                "]<]minimax[>[<tool_call>]<]minimax[>[<invoke name=\"get_order\">]<]minimax[>[<id>7]<]minimax[>[</id>]<]minimax[>[<n>2]<]minimax[>[</n>]<]minimax[>[</invoke>]<]minimax[>[</tool_call>",
                "<|channel|>commentary to=functions.get_order <|constrain|>json<|message|>" + JSON + "<|call|>",
                "[TOOL_CALLS]get_order[ARGS]" + JSON,
                "[TOOL_CALLS] [{\"name\": \"get_order\", \"arguments\": " + JSON + "}]",
                "<|python_tag|>{\"name\": \"get_order\", \"parameters\": " + JSON + "}<|eom_id|>",
                "<function=get_order>" + JSON + "</function>",
                "<|tool_call>call:get_order{id:<|\"|>7<|\"|>,n:2}<tool_call|>",
                "<|tool_call_start|>[get_order(id='7', n=2)]<|tool_call_end|>"
            })
    void readsAMarkedCallWhereverItIsCut(String call) {
        String reply = "Looking. " + call + call;
        assertThat(CALLS.split(reply))
                .map(TextCallsTest::shown)
                .containsExactly("Looking. ", "get_order{\"id\":\"7\",\"n\":2}", "get_order{\"id\":\"7\",\"n\":2}");
        TextCalls.Scanner scanner = CALLS.new Scanner();
        assertThat(reply.chars().map(c -> scanner.add(String.valueOf((char) c))).max())
                .hasValue("Looking. ".length());
        assertThat(CALLS.split(call.replace("get_order", "other"))).noneMatch(Part.Call.class::isInstance);
        assertThat(CALLS.split(call.substring(0, call.indexOf('7') + 1))).noneMatch(Part.Call.class::isInstance);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "{\"name\": \"get_order\", \"parameters\": " + JSON + "}",
                "```json\n{\"name\": \"get_order\", \"arguments\": " + JSON + "}\n```",
                "[get_order(id=\"7\", n=2)]"
            })
    void readsAnUnmarkedCallOnlyIfItIsTheWholeReply(String call) {
        assertThat(CALLS.split(call)).map(TextCallsTest::shown).containsExactly("get_order{\"id\":\"7\",\"n\":2}");
        assertThat(CALLS.split("Such as " + call)).noneMatch(Part.Call.class::isInstance);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "Write `%s` for that.",
                "Like this:\n```\n%s\n```\nSee?",
                "<think>Perhaps %s</think>No.",
                "<tool_response>%s</tool_response>"
            })
    void aCallInCodeInThinkingOrInAResultIsText(String around) {
        assertThat(CALLS.split(around.formatted("<function=get_order></function>")))
                .noneMatch(Part.Call.class::isInstance);
    }

    @Test
    void thePromptDialectReadsThemToo() {
        JsonNode reply = StringNode.valueOf(
                "<tool_call>\n<function=get_order>\n<parameter=id>\nA7\n</parameter>\n</function>\n</tool_call>");
        assertThat(PromptDialect.INSTANCE.readTurn(reply).get(0).parts())
                .map(TextCallsTest::shown)
                .containsExactly("get_order{\"id\":\"A7\"}");
    }

    private static String shown(Part part) {
        return part instanceof Part.Call call ? call.name() + call.argumentText() : ((Part.Text) part).text();
    }
}
