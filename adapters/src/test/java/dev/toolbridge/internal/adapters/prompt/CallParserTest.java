package dev.toolbridge.internal.adapters.prompt;

import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class CallParserTest {
    private static final String CALL = "<tool_call>{'name':'f','arguments':{'a':1}}</tool_call>";

    static Stream<String[]> replies() {
        return Stream.of(
                new String[] {"a < b <tool" + CALL + " then <tool_ca", "a < b <tool[f {'a':1}] then <tool_ca"},
                new String[] {CALL + CALL, "[f {'a':1}][f {'a':1}]"},
                new String[] {"<tool_call>\n```json\n{'name':'f','parameters':{}}\n```\n</tool_call>", "[f {}]"},
                new String[] {"<tool_call>[{'name':'f'},{'name':'g','arguments':'{}'}]</tool_call>", "[f {}][g {}]"},
                new String[] {
                    "<tool_call>{'name':'f','arguments':{'a':'\\'</tool_call>\\\\'}}</tool_call>",
                    "[f {'a':'\\'</tool_call>\\\\'}]"
                },
                new String[] {"<tool_call>{'name':'f'}", "[f {}]"},
                new String[] {"<tool_call>{'name':'f'}\n" + CALL, "[f {}][f {'a':1}]"},
                new String[] {"<tool_call>{'name':'f','arguments':{'a':", "[f broken]"},
                new String[] {"<tool_call>{'name':'f','path':'/'}</tool_call>", "[f broken]"},
                new String[] {
                    "<tool_call>{'name':'f','arguments':{'a':'x}}\n</tool_call>" + CALL, "[f broken][f {'a':1}]"
                },
                new String[] {
                    "I use `<tool_call>` or <tool_response> tags." + CALL,
                    "I use `<tool_call>` or <tool_response> tags.[f {'a':1}]"
                },
                new String[] {"<think>" + CALL + "</think>" + CALL, "<think>" + CALL + "</think>[f {'a':1}]"},
                new String[] {
                    "<tool_response>\n" + CALL + "</tool_response>", "<tool_response>\n" + CALL + "</tool_response>"
                });
    }

    @ParameterizedTest
    @MethodSource("replies")
    void readsTheSameHoweverTheReplyIsCut(String singleQuoted, String expected) {
        String reply = singleQuoted.replace('\'', '"');
        for (int size = 1; size <= reply.length(); size++) {
            StringBuilder seen = new StringBuilder();
            CallParser parser = new CallParser(part -> seen.append(show(part)));
            for (int at = 0; at < reply.length(); at += size) {
                parser.feed(reply.substring(at, Math.min(reply.length(), at + size)));
            }
            parser.finish();
            assertThat(seen.toString()).isEqualTo(expected.replace('\'', '"'));
        }
    }

    @Test
    void holdsBackOnlyWhatMayBeATag() {
        StringBuilder seen = new StringBuilder();
        CallParser parser = new CallParser(part -> seen.append(show(part)));
        parser.feed("Hello <to");
        assertThat(seen).hasToString("Hello ");
        parser.feed("y>");
        assertThat(seen).hasToString("Hello <toy>");
    }

    @Test
    void boundsACall() {
        List<Part> parts = CallParser.parse(
                "<tool_call>{\"a\":\"" + "x".repeat(CallParser.MAX_CALL_CHARS) + "\"}</tool_call>after");
        assertThat(((Part.Call) parts.get(0)).defect()).contains("longer than");
        assertThat(parts.get(1)).isEqualTo(Part.text("after"));
    }

    private static String show(Part part) {
        if (part instanceof Part.Call call) {
            return "[" + call.name() + " " + (call.defect() == null ? Json.text(call.readArguments()) : "broken") + "]";
        }
        return ((Part.Text) part).text();
    }
}
