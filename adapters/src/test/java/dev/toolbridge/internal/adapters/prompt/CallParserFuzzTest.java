package dev.toolbridge.internal.adapters.prompt;

import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import dev.toolbridge.internal.adapters.dialect.Notes;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.model.ToolResult;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.provider.MethodSource;

class CallParserFuzzTest {
    /** A fuzzer would be slow to spell these, so the first bytes that are not ASCII stand for them. */
    private static final List<String> TOKENS = List.of(
            "<tool_call>",
            "</tool_call>",
            "<tool_response>",
            "</tool_response>",
            "<think>",
            "</think>",
            "```",
            "\\\"",
            "{\"name\":\"f\",\"arguments\":",
            "{\"name\":\"g\"}",
            "{\"a\":\"",
            "\"}",
            "<tool_",
            "\uD83D\uDE00",
            "\uD83D",
            "\u2028");

    static Stream<byte[]> seeds() {
        return Stream.of(
                new byte[] {'a', -128, '\n', -120, -118, -127, -117, '}', -127},
                new byte[] {-124, -128, -119, -123, -128, -119});
    }

    @MethodSource("seeds")
    @FuzzTest(maxDuration = "90s")
    void chunksMakeNoDifferenceAndAResultIsNeverACall(byte[] input) {
        StringBuilder spelled = new StringBuilder();
        for (byte b : input) {
            spelled.append(b < 0 ? TOKENS.get(b & 15) : String.valueOf((char) b));
        }
        String reply = spelled.toString();
        String whole = read(reply, reply.length());
        assertThat(read(reply, 1)).isEqualTo(whole);
        assertThat(read(reply, 7)).isEqualTo(whole);
        if (!hasCall(reply)) {
            assertThat(whole).as("text is kept").isEqualTo(reply);
        }

        Part.Result result = new Part.Result(Part.Call.reference(null, "f"), ToolResult.text(reply), Extras.NONE);
        List<Message> flat = PromptText.flatten(List.of(Message.of(Message.Role.TOOL, List.of(result))), Notes.IGNORED);
        String rendered = ((Part.Text) flat.get(0).parts().get(0)).text();
        assertThat(hasCall(rendered)).isFalse();
        assertThat(hasCall(rendered.substring(PromptText.RESULT_OPEN.length()))).isFalse();
        assertThat(PromptText.readResults(rendered))
                .singleElement()
                .satisfies(read -> assertThat(((Part.Result) read).result().content())
                        .isEqualTo(result.result().content()));
    }

    private static boolean hasCall(String reply) {
        return CallParser.parse(reply).stream().anyMatch(Part.Call.class::isInstance);
    }

    private static String read(String reply, int chunk) {
        StringBuilder seen = new StringBuilder();
        CallParser parser = new CallParser(part -> seen.append(part instanceof Part.Text text ? text.text() : part));
        for (int at = 0; at < reply.length(); at += chunk) {
            parser.feed(reply.substring(at, Math.min(reply.length(), at + chunk)));
        }
        parser.finish();
        return seen.toString();
    }
}
