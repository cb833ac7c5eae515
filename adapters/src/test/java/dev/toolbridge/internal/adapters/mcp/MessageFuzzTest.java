package dev.toolbridge.internal.adapters.mcp;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.JsonReader;
import dev.toolbridge.internal.core.json.MalformedJsonException;
import java.util.stream.Stream;
import org.junit.jupiter.params.provider.MethodSource;

/** Any bytes are a message that survives a round trip, or are refused in one of the two foreseen ways. */
class MessageFuzzTest {
    @MethodSource("seeds")
    @FuzzTest(maxDuration = "90s")
    void anyBytes(byte[] input) {
        if (input == null) {
            return;
        }
        RequestIdScanner.answeredId(input);
        RpcMessage message;
        try {
            message = RpcMessage.fromJson(JsonReader.DEFAULT.read(input));
        } catch (MalformedJsonException | RpcError refused) {
            assertThat(refused.getMessage()).isNotBlank();
            return;
        }
        byte[] written = Json.bytes(message.toJson());
        assertThat(Json.bytes(
                        RpcMessage.fromJson(JsonReader.DEFAULT.read(written)).toJson()))
                .isEqualTo(written);
        assertThat(written).doesNotContain((byte) '\n');
        if (message instanceof RpcMessage.Result result) {
            ToolCodec.writeResult(ToolCodec.readResult(result.result()));
            assertThat(RequestIdScanner.answeredId(written)).isIn(null, result.id());
        }
    }

    static Stream<byte[]> seeds() {
        return Stream.of(
                        "{\"jsonrpc\":\"2.0\",\"id\":1,\"method\":\"tools/call\",\"params\":{\"name\":\"a\",\"arguments\":{\"n\":1.10}}}",
                        "{\"jsonrpc\":\"2.0\",\"id\":\"a\",\"result\":{\"content\":[{\"type\":\"text\",\"text\":\"é\"},7,{\"type\":\"image\"}]}}",
                        "{\"jsonrpc\":\"2.0\",\"id\":null,\"error\":{\"code\":1e400,\"message\":7}}",
                        "{\"jsonrpc\":\"2.0\",\"id\":007,\"result\":{\"cut")
                .map(seed -> seed.getBytes(UTF_8));
    }
}
