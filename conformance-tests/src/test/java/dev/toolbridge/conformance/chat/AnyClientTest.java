package dev.toolbridge.conformance.chat;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Web;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;
import tools.jackson.databind.node.ObjectNode;

/** What holds for a client of each API over a provider of each, streamed and not. */
@ExtendWith(Stage.Shared.class)
@ParameterizedClass
@MethodSource("pairs")
record AnyClientTest(String api, String type, boolean stream, Stage stage) {
    static Stream<Object[]> pairs() {
        return Stage.TYPES.stream()
                .flatMap(api -> Stage.TYPES.stream()
                        .flatMap(type -> Stream.of(false, true).map(stream -> new Object[] {api, type, stream})));
    }

    private ApiClient client(String model) {
        return new ApiClient(stage.bridge, api, model, stream);
    }

    private static Say tide(String bay) {
        return Say.call("get_tide", "{'bay':'" + bay + "'}");
    }

    @Test
    void runsEveryRoundBehindOneAnswerAndGoesOnFromIt() {
        StandIn provider = stage.script(
                type,
                Say.text("Looking.").and("get_tide", "{'bay':'Ærø 🌊'}").and("roll_die", "{}"),
                Say.text("High \"tide\" 🌊"),
                Say.text("Bye."));
        ApiClient client = client(type);
        Reply reply = client.send(client.request());

        assertThat(reply.said()).endsWith("High \"tide\" 🌊").startsWith(stream ? "Looking." : "High");
        assertThat(reply.whole().toString()).doesNotContain("get_tide");
        assertThat(reply.ending()).isEqualTo("stop");
        assertThat(List.of(reply.inputTokens(), reply.outputTokens())).containsExactly(200L, 20L);
        assertThat(reply.report()).isEqualTo(json("{'model':$,'rounds':2,'calls':2,'cost':0.24}", type));
        assertThat(provider.last().results()).containsExactly("high in Ærø 🌊", "four");
        assertThat(provider.last().body().toString()).contains("Be brief.");
        assertThat(client.send(client.continuing(client.request(), reply, "Thanks."))
                        .said())
                .isEqualTo("Bye.");
        assertThat(provider.last().body().toString()).containsOnlyOnce("High ");
    }

    @Test
    void splicesMixedTurnsBackIn() {
        StandIn provider = stage.script(
                type,
                Say.call("ask_user", "{'question':'Who?'}")
                        .and("get_tide", "{'bay':'north'}")
                        .and("ask_user", "{'question':'When?'}"),
                tide("south"),
                Say.text("One more.").and("ask_user", "{}"),
                Say.call("ask_user", "{'question':'Sure?'}"),
                Say.text("Done."));
        ApiClient client = client(type);
        ObjectNode request = client.request("ask_user");
        Reply first = client.send(request);
        assertThat(first.calls())
                .extracting(Reply.Call::arguments)
                .containsExactly(json("{'question':'Who?'}"), json("{'question':'When?'}"));
        assertThat(first.whole().toString()).doesNotContain("get_tide");

        request = client.answering(request, first, "Me", "Now");
        request = client.answering(request, client.send(request), "Eh?");
        Reply last = client.send(client.answering(request, client.send(request), "Yes"));

        assertThat(last.said()).isEqualTo("Done.");
        assertThat(provider.last().results())
                .containsExactly("Me", "high in north", "Now", "high in south", "Eh?", "Yes");
        assertThat(stage.tides()).containsExactly("north", "south");
        assertThat(provider.last().body().toString())
                .containsOnlyOnce("One more.")
                .doesNotContain("skip_thought");
    }

    @Test
    void showsThinkingButKeepsItsSignatureForItsAuthor() {
        StandIn provider = stage.script(type, Say.call("ask_user", "{}"), Say.text("Done."));
        ApiClient client = client(type);
        Reply first = client.send(client.request("ask_user"));
        assertThat(first.thinking()).isEqualTo(type.equals("anthropic") ? "Let me think." : "");
        assertThat(first.whole().toString().contains(StandIn.SIGNATURE_START))
                .isEqualTo(api.equals(type) && !type.equals("openai"));

        ObjectNode second = client.answering(client.request("ask_user"), first, "Yes");
        client.send(second);
        assertThat(provider.last().body().toString().contains(StandIn.SIGNATURE_START))
                .isEqualTo(!type.equals("openai"));
        for (String other : Stage.others(type)) {
            stage.script(other, Say.text("Instead."));
            assertThat(client(other)
                            .send(api.equals("gemini") ? second : second.put("model", other))
                            .said())
                    .isEqualTo("Instead.");
            assertThat(stage.provider(other).last().results()).containsExactly("Yes");
            assertThat(stage.provider(other).last().body().toString()).doesNotContain(StandIn.SIGNATURE_START);
        }
    }

    @Test
    void fallsBackInTheMiddleOfAnAnswer() {
        String next = Stage.others(type).get(0);
        stage.script(next, Say.text("High."));
        stage.script(
                type,
                Say.text("Looking.").and("get_tide", "{'bay':'north'}"),
                stage.provider(type).failure(503, "Down", "60"));
        ApiClient client = client(type + "-fallback");

        assertThat(client.send(client.request()).said()).endsWith("High.");
        assertThat(stage.provider(next).last().results()).containsExactly("high in north");
        assertThat(stage.tides()).containsExactly("north");
    }

    @Test
    void endsAtTheCostCap() {
        stage.script(type, tide("1"), tide("2"), tide("3"));
        ApiClient client = client(type);

        assertThat(client.send(client.request().set("toolbridge", json("{'maxCostUsd':0.2}")))
                        .ending())
                .isEqualTo("length");
        assertThat(stage.tides()).containsExactly("1");
    }

    @Test
    void givesAModelWithoutFunctionCallingOrdinaryCalls() {
        String call = "<tool_call>{\"name\": \"%s\", \"arguments\": {}}</tool_call>";
        StandIn provider = stage.script(
                type,
                Say.text(call.formatted("roll_die")),
                Say.text("Well." + call.formatted("ask_user")),
                Say.text("Four."));
        ApiClient client = client(type + "-prompt");
        Reply first = client.send(client.request("ask_user"));

        assertThat(first.said()).isEqualTo("Well.");
        assertThat(client.send(client.answering(client.request("ask_user"), first, "Mine"))
                        .said())
                .isEqualTo("Four.");
        assertThat(provider.last().body().toString()).contains("Be brief.", "four", "Mine");
    }

    @Test
    void answersErrorsInTheClientsShape() {
        StandIn provider = stage.provider(type);
        stage.script(type, provider.failure(403, "The key " + StandIn.KEY + " may not", "7"));
        ApiClient client = client(type);
        Web.Answer answer = client.post(client.request());

        assertThat(answer.status()).isEqualTo(403);
        assertThat(answer.json().at("/error/message").asString()).isEqualTo("The key [redacted] may not");
        assertThat(answer.json()
                        .at(api.equals("gemini") ? "/error/status" : "/error/type")
                        .isString())
                .isTrue();
        assertThat(answer.json().path("type").asString("")).isEqualTo(api.equals("anthropic") ? "error" : "");
        if (stream) {
            provider.script(provider.brokenOff(Say.text("Half an answer"), "Half"));
            assertThat(client.post(client.request()).body())
                    .contains("Half", "before the reply was complete")
                    .doesNotContain("[DONE]", "message_stop", "response.completed", "finishReason");
        }
    }
}
