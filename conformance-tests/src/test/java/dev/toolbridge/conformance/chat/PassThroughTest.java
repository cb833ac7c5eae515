package dev.toolbridge.conformance.chat;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** Between a client and a provider of one API, what needs no change keeps its very bytes. */
@ExtendWith(Stage.Shared.class)
record PassThroughTest(Stage stage) {
    private static final String MESSAGE = "{\"role\": \"user\", \"content\": \"Caf\\u00e9?\"}";

    private static String chunk(String id, String delta, String finish) {
        return "data: {\"id\": \"" + id
                + "\", \"object\": \"chat.completion.chunk\", \"created\": 1, \"model\": \"openai\", "
                + "\"choices\": [{\"index\": 0, \"delta\": " + delta + ", \"finish_reason\": " + finish
                + "}], \"obfuscation\": \"x\"}\n\n";
    }

    private String ask(String model) {
        return stage.bridge
                .post(Stage.CHAT, "{\"model\": \"" + model + "\", \"stream\": true, \"messages\": [" + MESSAGE + "]}")
                .body();
    }

    @Test
    void aMessageReachesTheProviderAsItWasWrittenInEveryRound() {
        AtomicReference<String> second = new AtomicReference<>();
        stage.script("openai", Say.call("roll_die", "{}"), (StandIn.Raw) request -> {
            second.set(request.body());
            StandIn.sendInPieces(request, chunk("b", "{\"content\": \"Four.\"}", "\"stop\""), 1);
        });

        assertThat(ask("openai")).contains("Four.");
        assertThat(second.get()).contains("\"messages\":[" + MESSAGE + ",").contains("four");
    }

    @Test
    void aChunkUnderAnotherIdGetsTheAnswersAndKeepsItsOtherFields() {
        String stream = chunk("a", "{\"content\": \"One\"}", "null")
                + chunk("b", "{\"content\": \" two\"}", "null")
                + chunk("b", "{}", "\"stop\"");
        stage.script("openai", (StandIn.Raw) request -> StandIn.sendInPieces(request, stream, 1));

        assertThat(ask("openai").lines().filter(line -> line.contains(" two")))
                .singleElement()
                .asString()
                .contains("\"id\":\"a\"", "\"obfuscation\":\"x\"");
    }

    @Test
    void aChunkReachesTheClientAsItWasWritten() {
        String text = chunk("a", "{\"content\": \"Caf\\u00e9\"}", "null");
        StandIn.Raw reply = request -> StandIn.sendInPieces(request, text + chunk("a", "{}", "\"stop\""), 1);
        stage.script("openai", reply);

        assertThat(ask("openai")).contains(text);
    }
}
