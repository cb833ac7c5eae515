package dev.toolbridge.internal.core.source;

import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.internal.core.source.SourceLog.Kind;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;

class SourceLogTest {
    private final SourceLog log = new SourceLog(List.of("s3cret", "s3cret-and-more", "1"));

    private void add(Kind kind, String text) {
        log.add(Instant.EPOCH, kind, text);
    }

    @Test
    void keepsTheStartsOfTheLastLines() {
        for (int i = 0; i < 3 * SourceLog.MAX_LINES; i++) {
            add(Kind.OUTPUT, i + " " + "x".repeat(2 * SourceLog.MAX_LINE_CHARS));
        }

        assertThat(log.lines())
                .hasSize(SourceLog.MAX_LINES)
                .allMatch(line -> line.text().length() <= SourceLog.MAX_LINE_CHARS + "...".length());
        assertThat(log.lines().get(0).text()).startsWith(2 * SourceLog.MAX_LINES + " ");
    }

    @Test
    void theLastOutputIsThatOfTheLastProcess() {
        add(Kind.OUTPUT, "earlier");
        add(Kind.START, "Starting");
        add(Kind.OUTPUT, "last words");
        add(Kind.STATE, "Failed");

        assertThat(log.lastOutput()).containsExactly("last words");
    }

    @Test
    void dropsColoursAndHidesSecrets() {
        add(Kind.OUTPUT, "\033[1;31mError 1:\033[0m\ts3cret-and-more,\r s3\033[0mcret");

        assertThat(log.lastOutput()).containsExactly("Error 1:\t(hidden), (hidden)");
    }
}
