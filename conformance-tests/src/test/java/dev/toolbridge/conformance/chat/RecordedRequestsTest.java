package dev.toolbridge.conformance.chat;

import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.Web;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

/** What a real provider took, its stand-in takes. */
class RecordedRequestsTest {
    @ParameterizedTest
    @ValueSource(strings = {"openai", "responses", "anthropic", "gemini"})
    void theStandInTakesEveryRequestThatTheRealProviderTook(String api) {
        List<Recording> taken = Recording.all(api).stream()
                .filter(recording -> recording.status() == 200)
                .toList();
        List<String> failures = new ArrayList<>();
        try (StandIn provider = StandIn.of(api)) {
            for (Recording recording : taken) {
                Stream.of("signature", "thoughtSignature", "encrypted_content")
                        .flatMap(field -> recording.request().findValues(field).stream())
                        .filter(JsonNode::isString)
                        .forEach(signature -> provider.honour(signature.asString()));
                provider.script((StandIn.Raw) request -> request.reply(200, Jsons.json("{}")));
                String path = new ApiClient(null, api, recording.model(), false).path();
                Web.Answer answer = provider.post(path, recording.request());
                if (answer.status() != 200) {
                    failures.add(recording + ": " + answer.body());
                }
            }
        }
        assertThat(taken).isNotEmpty();
        assertThat(failures).isEmpty();
    }
}
