package dev.toolbridge.internal.netty.net.client;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.netty.net.JsonLimits;
import io.netty.buffer.Unpooled;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A stream decodes the same however it is cut, and its only failure is that of an event past the limit. */
class SseDecoderFuzzTest {
    private static List<String> decode(byte[] stream, int pieceLength) {
        List<String> heard = new ArrayList<>();
        SseDecoder decoder =
                new SseDecoder(new JsonLimits(300, 8), (type, data) -> heard.add(type + "=" + new String(data, UTF_8)));
        try {
            for (int start = 0; start < stream.length; start += pieceLength) {
                decoder.feed(Unpooled.wrappedBuffer(stream, start, Math.min(pieceLength, stream.length - start)));
            }
        } catch (CallException e) {
            heard.add(e.getMessage());
        }
        heard.add("id " + decoder.lastEventId());
        return heard;
    }

    static Stream<byte[]> seeds() {
        return Stream.of("\uFEFFevent: a\r\nid: 1\nretry: 5\rdata: x\ndata\n\n: c\n".getBytes(UTF_8));
    }

    @MethodSource("seeds")
    @FuzzTest(maxDuration = "90s")
    void anyBytes(byte[] stream) {
        if (stream != null) {
            List<String> whole = decode(stream, Integer.MAX_VALUE / 2);
            assertThat(decode(stream, 1)).isEqualTo(whole);
            assertThat(decode(stream, 7)).isEqualTo(whole);
            assertThat(whole.get(whole.size() - 1)).doesNotContain("\r", "\n", "\0");
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 5, 1000})
    void everyLineEndAndFieldForm(int pieceLength) {
        byte[] stream =
                "\uFEFFdata:é\r\ndata: 😀\r\n\r\n: comment\revent: ping\rid: 7\rdata\rdata:  x\r\rid: 8\ndata: cut"
                        .getBytes(UTF_8);

        assertThat(decode(stream, pieceLength)).containsExactly("message=é\n😀", "ping=\n x", "id 7");
    }
}
