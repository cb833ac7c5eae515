package dev.toolbridge.internal.netty.observe;

import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.internal.core.json.Json;
import java.time.Instant;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class JsonLineTest {
    @Test
    void aLineHoldsNoControlOrSeparatorAndReadsBackTheSame() {
        String text = IntStream.range(0, Character.MIN_SURROGATE)
                .mapToObj(Character::toString)
                .collect(Collectors.joining());
        String line = JsonLine.of(Json.object().put("text", text));
        assertThat(line).doesNotContainPattern("[\\p{Cc}\\p{Zl}\\p{Zp}]").contains("~\\u007f\\u0080");
        assertThat(Json.parse(line).get("text").stringValue()).isEqualTo(text);
    }

    @Test
    void timesHaveThreeDigitsOfMillisecondsInAnyOrder() {
        Stream.of(
                        "2026-12-31T23:59:59.000Z",
                        "2026-12-31T23:59:59.007Z",
                        "2027-01-01T00:00:00.070Z",
                        "2026-12-31T23:59:59.999Z")
                .forEach(time -> assertThat(JsonLine.time(Instant.parse(time).plusNanos(999_999)))
                        .isEqualTo(time));
    }
}
