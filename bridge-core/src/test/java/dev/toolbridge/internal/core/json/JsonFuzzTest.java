package dev.toolbridge.internal.core.json;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.params.provider.MethodSource;
import tools.jackson.databind.JsonNode;

class JsonFuzzTest {
    private static final JsonReader LENIENT = JsonReader.lenient();

    static Stream<byte[]> seeds() {
        return Stream.of(
                        "{\"a\":[1,-0,1.50,1e2,8123456789012345679123,true,null]}",
                        "[\"\\ud83d\\ude00 \\ud83d \\u0000 \u00e9\",{\"\\ude00\":1e-999999999999}]",
                        "\uFEFF{\"a\":[1,] /* note */}",
                        "{\"a\":[{\"b\": \"" + "long \\u00e9\\n".repeat(20) + "\"}]}",
                        "{\"a\":\"cut")
                .map(text -> text.getBytes(UTF_8));
    }

    @MethodSource("seeds")
    @FuzzTest(maxDuration = "90s")
    void whatIsReadIsWrittenUnchanged(byte[] input) {
        String text = new String(input, UTF_8);
        check(() -> JsonReader.DEFAULT.read(input));
        check(() -> JsonReader.DEFAULT.read(text));
        check(() -> LENIENT.read(input));
        check(() -> JsonReader.DEFAULT.keepingText().read(input));
    }

    private static void check(Supplier<JsonNode> read) {
        JsonNode value;
        try {
            value = read.get();
        } catch (MalformedJsonException e) {
            assertThat(e.getMessage()).isNotBlank();
            return;
        }
        byte[] written = Json.bytes(value);
        assertThat(JsonReader.DEFAULT.read(written)).isEqualTo(value);
        byte[] forwarded = ForwardingWriter.bytes(Json.array().add(value));
        assertThat(forwarded).doesNotContain('\n', '\r');
        assertThat(Json.bytes(JsonReader.strict(JsonReader.DEFAULT_MAX_DEPTH + 1)
                        .read(forwarded)
                        .get(0)))
                .isEqualTo(written);
        byte[] translated =
                ForwardingWriter.write(value.deepCopy(), value, null).bytes();
        assertThat(Json.bytes(JsonReader.DEFAULT.read(translated))).isEqualTo(written);
        assertThat(Json.bytes(Json.parse(Json.pretty(value)))).isEqualTo(written);
    }
}
