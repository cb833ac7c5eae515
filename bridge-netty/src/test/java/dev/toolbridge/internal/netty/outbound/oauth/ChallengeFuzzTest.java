package dev.toolbridge.internal.netty.outbound.oauth;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.provider.MethodSource;

/** Any {@code WWW-Authenticate} gives legal scopes, and nothing inside a quoted value is taken for a parameter. */
class ChallengeFuzzTest {
    static Stream<byte[]> seeds() {
        return Stream.of(
                "Basic realm=\"a\\\"b\", Bearer error=insufficient_scope, scope=\"a b\",resource_metadata = https://a.test/m"
                        .getBytes(ISO_8859_1));
    }

    @MethodSource("seeds")
    @FuzzTest(maxDuration = "90s")
    void anyHeader(byte[] input) {
        // Netty refuses a header with control characters.
        String text = new String(input, ISO_8859_1).replaceAll("\\p{Cntrl}", "").strip();
        assertThat(read(text).scopes()).allMatch(scope -> scope.matches("[!#-\\[\\]-~]+"));

        String quoted = '"' + text.replaceAll("(?s).", "\\\\$0") + '"';
        assertThat(read("Bearer resource_metadata=" + quoted + ", scope=s"))
                .isEqualTo(new Challenge(false, List.of("s"), text));
    }

    private static Challenge read(String header) {
        return Challenge.of(new DefaultHttpHeaders().set("WWW-Authenticate", header));
    }
}
