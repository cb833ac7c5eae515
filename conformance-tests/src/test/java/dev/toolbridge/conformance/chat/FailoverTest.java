package dev.toolbridge.conformance.chat;

import static dev.toolbridge.conformance.support.Jsons.json;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Web;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

/** Retries and fallbacks. The stage retries once, and waits for at most two seconds. */
@ExtendWith(Stage.Shared.class)
record FailoverTest(Stage stage) {
    private static StandIn.Raw failing(int status, String code, String header, String value) {
        return request ->
                request.with(header, value).reply(status, json("{'error':{'message':'Oh no','code':$}}", code));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        408 | other              | X-Nothing      | 0                             | openai-fallback
        429 | other              | Retry-After    | 0                             | openai-fallback
        500 | other              | Retry-After    | soon                          | openai-fallback
        503 | other              | Retry-After    | Thu, 01 Jan 2015 00:00:00 GMT | openai-fallback
        400 | other              | x-should-retry | true                          | openai-fallback
        429 | other              | Retry-After    | 3                             | responses
        429 | other              | retry-after-ms | 2500                          | responses
        503 | other              | Retry-After    | Fri, 01 Jan 2100 00:00:00 GMT | responses
        500 | other              | x-should-retry | false                         | responses
        429 | insufficient_quota | Retry-After    | 0                             | responses
        """)
    void retriesOrFallsBackAsTheProviderAdvises(
            int status, String code, String header, String value, String answeredBy) {
        stage.script("openai", failing(status, code, header, value), Say.text("Again."));
        stage.script("responses", Say.text("Instead."));

        JsonNode answer = stage.bridge
                .post(Stage.CHAT, Stage.request("openai-fallback", false))
                .json();

        assertThat(answer.path("model").asString()).isEqualTo(answeredBy);
        assertThat(answer.at("/toolbridge/rounds").intValue()).isOne();
        assertThat(answer.at("/usage/total_tokens").intValue()).isEqualTo(110);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void treatsALostConnectionAndAnHtmlPageAsFailures(boolean stream) {
        StandIn first = stage.script(
                "openai", (StandIn.Raw) request -> request.exchange().close(), (StandIn.Raw)
                        request -> request.reply(200, "text/html", "<h1>Sign in</h1>".getBytes(UTF_8)));
        stage.script("responses", Say.text("Instead."));

        assertThat(stage.chat(Stage.request("openai-fallback", stream)).text()).isEqualTo("Instead.");
        assertThat(first.seen()).hasSize(2);
    }

    @Test
    void staysWithTheFallbackAndSaysNothingTwice() {
        StandIn first = stage.provider("openai");
        stage.script(
                "openai",
                Say.text("Looking.").and("get_tide", "{'bay':'north'}"),
                first.failure(503, "Down", "60"),
                Say.text("Back."));
        stage.script("responses", Say.call("get_tide", "{'bay':'south'}"), Say.text("High."));

        Heard heard = stage.chat(Stage.request("openai-fallback", true));

        assertThat(heard.text()).isEqualTo("Looking.\n\nHigh.");
        assertThat(heard.usage().path("total_tokens").intValue()).isEqualTo(330);
        assertThat(heard.report().get("cost").isNull())
                .as("the first model has no price")
                .isTrue();
        assertThat(stage.tides()).containsExactly("north", "south");
    }

    @Test
    void skipsAFallbackThatCannotTakeTheRequest() {
        stage.script("openai", stage.provider("openai").failure(503, "Down", "60"));
        StandIn unfit = stage.script("responses", Say.text("No stop sequences here."));
        stage.script("anthropic", Say.text("Instead."));

        assertThat(stage.chat(Stage.request("openai-fallback", false).put("stop", "END"))
                        .text())
                .isEqualTo("Instead.");
        assertThat(unfit.seen()).isEmpty();
    }

    @Test
    void givesTheLastErrorWhenEveryModelFails() {
        for (String type : Stage.TYPES) {
            stage.script(
                    type, stage.provider(type).failure(type.equals("gemini") ? 429 : 503, type + " is busy", "60"));
        }

        Web.Answer answer = stage.bridge.post(Stage.CHAT, Stage.request("openai-fallback", true));

        assertThat(answer.status()).isEqualTo(429);
        assertThat(answer.header("Retry-After")).isEqualTo("60");
        assertThat(answer.json().at("/error/message").asString()).isEqualTo("gemini is busy");
        assertThat(answer.json().at("/toolbridge/rounds").intValue()).isZero();
    }

    @Test
    void aPromptedFallbackOfTheSameProviderGetsNoThinking() {
        StandIn provider = stage.provider("anthropic");
        stage.script("anthropic", Say.call("roll_die", "{}"), provider.failure(503, "Down", "60"), Say.text("Four."));

        assertThat(stage.chat(Stage.request("anthropic-to-prompt", false)).text())
                .isEqualTo("Four.");
        assertThat(provider.last().body().toString()).contains("four").doesNotContain("thinking");
    }
}
