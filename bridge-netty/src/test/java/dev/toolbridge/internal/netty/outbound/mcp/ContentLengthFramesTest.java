package dev.toolbridge.internal.netty.outbound.mcp;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ContentLengthFramesTest {
    private static String unframed(String output, int bytesPerRead) throws IOException {
        InputStream pipe = new ByteArrayInputStream(output.getBytes(UTF_8)) {
            @Override
            public synchronized int read(byte[] buffer, int offset, int length) {
                return super.read(buffer, offset, Math.min(length, bytesPerRead));
            }
        };
        return new String(new ContentLengthFrames(pipe).readAllBytes(), UTF_8);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 3, 1000})
    void eachFrameBecomesOneLine(int bytesPerRead) throws IOException {
        String output =
                "banner\nContent-Length: 9\r\nContent-Type: application/json\r\n\r\n{\n\"é\":1}content-length:2\n\n{}";

        assertThat(unframed(output, bytesPerRead)).isEqualTo("banner\n{ \"é\":1}\n{}\n");
    }

    @Test
    void afterAPlainMessageNothingIsTakenForAHeader() throws IOException {
        String output = "{\"jsonrpc\":\"" + "x".repeat(1000) + "\"}\nContent-Length: 2\r\n\r\n{}{}";

        assertThat(unframed(output, 7)).isEqualTo(output);
    }
}
