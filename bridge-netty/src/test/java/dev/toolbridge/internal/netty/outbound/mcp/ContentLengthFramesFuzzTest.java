package dev.toolbridge.internal.netty.outbound.mcp;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.provider.MethodSource;

/** A child's output gives the same lines however it is read, and any bytes in a frame become one line. */
class ContentLengthFramesFuzzTest {
    static Stream<byte[]> seeds() {
        return Stream.of("log\nContent-Length: 3\r\nContent-Type: a\r\n\r\n{\n}content-length:0\n\n{\"jsonrpc\":1}\n"
                .getBytes(ISO_8859_1));
    }

    @MethodSource("seeds")
    @FuzzTest(maxDuration = "90s")
    void anyBytes(byte[] output) throws IOException {
        assertThat(read(output, 1)).isEqualTo(read(output, 4_096));

        String body = "{" + new String(output, ISO_8859_1);
        String frame = "Content-Length: " + body.length() + "\r\n\r\n" + body;
        assertThat(read(frame.repeat(2).getBytes(ISO_8859_1), 7)).isEqualTo((body.replace('\n', ' ') + "\n").repeat(2));
    }

    private static String read(byte[] output, int pieceLength) throws IOException {
        ByteArrayOutputStream lines = new ByteArrayOutputStream();
        byte[] piece = new byte[pieceLength];
        try (InputStream in = new ContentLengthFrames(new ByteArrayInputStream(output))) {
            for (int length = in.read(piece); length >= 0; length = in.read(piece)) {
                lines.write(piece, 0, length);
            }
        }
        return lines.toString(ISO_8859_1);
    }
}
