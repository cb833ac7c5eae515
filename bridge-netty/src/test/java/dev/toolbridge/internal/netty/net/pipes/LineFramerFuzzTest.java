package dev.toolbridge.internal.netty.net.pipes;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Input gives the same lines however it is cut, and a line past the limit costs no other. */
class LineFramerFuzzTest {
    private static final int MAX_LENGTH = 24;
    private static final int END_LENGTH = 4;

    private static List<String> frame(byte[] input, int pieceLength) {
        List<String> lines = new ArrayList<>();
        LineFramer framer =
                new LineFramer(length -> length > MAX_LENGTH ? "long" : null, END_LENGTH, new LineFramer.Listener() {
                    @Override
                    public void line(byte[] bytes, int offset, int length) {
                        lines.add(new String(bytes, offset, length, ISO_8859_1));
                    }

                    @Override
                    public void tooLong(String objection, byte[] ends) {
                        lines.add(objection + ":" + new String(ends, ISO_8859_1));
                    }
                });
        for (int start = 0; start < input.length; start += pieceLength) {
            byte[] piece = Arrays.copyOfRange(input, start, Math.min(input.length, start + pieceLength));
            framer.feed(piece, piece.length);
        }
        framer.finish();
        return lines;
    }

    private static List<String> split(byte[] input) {
        return Stream.of(new String(input, ISO_8859_1).split("\n", -1))
                .map(line -> line.length() > MAX_LENGTH
                        ? "long:" + line.substring(0, END_LENGTH) + line.substring(line.length() - END_LENGTH)
                        : line.replaceFirst("\r\\z", ""))
                .filter(line -> !line.isEmpty())
                .toList();
    }

    @FuzzTest(maxDuration = "90s")
    void anyBytes(byte[] input) {
        if (input != null) {
            IntStream.of(1, 5, 4096)
                    .forEach(
                            pieceLength -> assertThat(frame(input, pieceLength)).isEqualTo(split(input)));
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 5, 4096})
    void aLongLineKeepsItsEnds(int pieceLength) {
        byte[] input = ("a\r\n\nhead" + "x".repeat(100) + "tail\nb").getBytes(UTF_8);

        assertThat(frame(input, pieceLength)).containsExactly("a", "long:headtail", "b");
    }
}
