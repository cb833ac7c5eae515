package dev.toolbridge.conformance.chat;

import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Run;
import java.util.Collections;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The conformance runner prints the abilities that a model's refusals show. */
class AbilityProbesTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
openai    | temperature | image_url   | {"refusedFields":["temperature"],"resultImages":false}
anthropic | top_p       | base64      | {"refusedFields":["top_p"],"resultImages":false}
gemini    | topP        | nothing     | {"refusedFields":["generationConfig.topP"]}
""")
    void printsTheEntryThatItFound(String type, String field, String image, String entry) {
        try (StandIn provider = StandIn.of(type)) {
            provider.script(Collections.nCopies(40, Say.text("OK")).toArray(StandIn.Step[]::new))
                    .refusing(body -> body.findValue(field) != null, field + " is not supported for this model")
                    .refusing(body -> body.toString().contains(image), "This model does not support images");
            String printed = Run.toolbridge(
                            "conformance",
                            "provider",
                            "--api",
                            type,
                            "--url",
                            provider.url("/v1"),
                            "--model",
                            "m",
                            "--only",
                            "provider.plain.envelope",
                            "--abilities",
                            "--header",
                            "Authorization: Bearer " + StandIn.KEY,
                            "--header",
                            "x-goog-api-key: " + StandIn.KEY)
                    .out();
            assertThat(printed).contains("\"abilities\": " + entry);
        }
    }
}
