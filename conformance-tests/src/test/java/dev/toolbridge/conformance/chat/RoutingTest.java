package dev.toolbridge.conformance.chat;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Web;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Which model a request goes to, and what it costs. */
@ExtendWith(Stage.Shared.class)
record RoutingTest(Stage stage) {
    private static ObjectNode asking(Object... questions) {
        return json(
                "{'model':'auto','messages':$}",
                Stream.of(questions)
                        .map(question -> json("{'role':'user','content':$}", question))
                        .toList());
    }

    private static JsonNode estimate(Stage stage, JsonNode request, String... headers) {
        Web.Answer answer = stage.bridge.post("/v1/estimate", request, headers);
        assertThat(answer.status()).as(answer.body()).isEqualTo(200);
        return answer.json();
    }

    static Stream<Arguments> requests() {
        List<JsonNode> picture = List.of(json("{'type':'image_url','image_url':{'url':'data:image/png;base64,AAAA'}}"));
        return Stream.of(
                Arguments.of(asking("Where is my order?"), "small", "simple", "no rule"),
                Arguments.of(asking("Can I improve it?"), "small", "simple", "no rule"),
                Arguments.of(asking("Debug this", "Thanks"), "small", "simple", "no rule"),
                Arguments.of(asking("Please EXPLAIN the warranty"), "medium", "standard", "explain"),
                Arguments.of(asking("a".repeat(4_000)), "medium", "standard", "1004 tokens"),
                Arguments.of(asking("1", "2", "3", "4", "5", "6"), "medium", "standard", "6 messages"),
                Arguments.of(asking(picture), "medium", "standard", "tokens"),
                Arguments.of(asking("Explain it step by step"), "large", "complex", "step by step"),
                Arguments.of(asking("a".repeat(32_000)), "large", "complex", "8004 tokens"),
                Arguments.of(
                        asking("Debug this").set("toolbridge", json("{'tier':'simple'}")),
                        "small",
                        "simple",
                        "asks for"));
    }

    @ParameterizedTest(name = "{2}: {3}")
    @MethodSource("requests")
    void picksTheCheapestModelThatFits(ObjectNode request, String model, String tier, String reason) {
        JsonNode estimate = estimate(stage, request);

        assertThat(estimate.path("model").asString()).isEqualTo(model);
        assertThat(estimate.path("tier").asString()).isEqualTo(tier);
        assertThat(estimate.path("reason").asString()).contains(reason);

        Stage.TYPES.forEach(type -> stage.script(type, Say.text(type)));
        Heard heard = stage.chat(request);
        assertThat(heard.report().path("model").asString()).isEqualTo(model);
        assertThat(heard.text())
                .isEqualTo(Map.of("small", "gemini", "medium", "openai", "large", "anthropic")
                        .get(model));
    }

    @Test
    void estimatesFromTheConfigsPricesWithoutAskingAModel() {
        StandIn provider = stage.script("openai");
        ObjectNode request = asking("a".repeat(400)).put("model", "medium");

        assertThat(estimate(stage, request, "X-Toolbridge-Tools", "nothing"))
                .isEqualTo(json("{'model':'medium','inputTokens':104,'outputTokens':500,'cost':0.002104}"));
        JsonNode withTools = estimate(stage, request.put("max_tokens", 40));
        assertThat(withTools.path("inputTokens").intValue()).isGreaterThan(300);
        assertThat(withTools.path("outputTokens").intValue()).isEqualTo(40);
        assertThat(estimate(stage, request.put("model", "reasoner")).get("cost").isNull())
                .isTrue();
        assertThat(stage.bridge
                        .post("/v1/estimate", request.put("model", "gpt"))
                        .json()
                        .at("/error/code")
                        .asString())
                .isEqualTo("model_not_found");
        assertThat(provider.seen()).isEmpty();
    }

    @Test
    void makesNoCostUpForAModelWithoutAPrice() {
        stage.script("openai", Say.text("Hello."));

        assertThat(stage.chat(Stage.request("reasoner", false)).report())
                .isEqualTo(json("{'model':'reasoner','rounds':1,'calls':0,'cost':null}"));
    }

    @Test
    void routesPastAModelThatCannotTakeTheRequest() {
        stage.script("openai", Say.text("Hello."));

        assertThat(stage.chat(Stage.request("auto", false).put("logprobs", true))
                        .report())
                .isEqualTo(json("{'model':'medium','rounds':1,'calls':0,'cost':0.00014,'tier':'simple'}"));
    }

    @Test
    void aRoutedTurnGoesOnWithItsModel() {
        stage.script("anthropic", Say.call("ask_user", "{}"), Say.text("Done."));
        ObjectNode request = Stage.request("auto", false);
        request.putArray("tools").add(Stage.ASK_USER);
        Heard first = stage.chat(request.deepCopy().set("toolbridge", json("{'tier':'complex'}")));

        JsonNode report = stage.chat(first.answering(request, "Yes")).report();

        assertThat(report.path("model").asString()).isEqualTo("large");
        assertThat(report.path("cost").decimalValue())
                .as("20 of the 100 input tokens were cached")
                .isEqualByComparingTo("0.00066");
    }

    @Test
    void followsTheConfigsRulesAndCap() {
        try (Stage own = new Stage(config -> {
            config.withObjectProperty("chat")
                    .setAll(
                            json(
                                    "{'maxCostUsd':0.1,'routing':{'standard':{'keywords':['Refund'],'minTokens':5000},'complex':{'minTurns':2}}}"));
            config.withObjectProperty("models").remove(List.of("dear", "large"));
            config.withObjectProperty("models")
                    .setAll(
                            json(
                                    "{'reader':{'provider':'openai','tier':'standard','price':{'input':0.2,'output':9}},'unpriced':{'provider':'openai','tier':'standard'}}"));
        })) {
            Function<JsonNode, String> model =
                    request -> estimate(own, request).path("model").asString();
            assertThat(model.apply(asking("Explain it"))).isEqualTo("small");
            assertThat(model.apply(asking("A refund, please"))).isEqualTo("medium");
            assertThat(model.apply(asking("a".repeat(24_000))))
                    .as("cheap input wins a long prompt")
                    .isEqualTo("reader");
            assertThat(estimate(
                                    own,
                                    asking(List.of(json(
                                            "{'type':'image_url','image_url':{'url':'data:image/png;base64,AAAA'}}"))))
                            .path("reason")
                            .asString())
                    .contains("attachment");
            JsonNode aboveEveryModel = estimate(own, asking("1", "2"));
            assertThat(aboveEveryModel.path("tier").asString()).isEqualTo("complex");
            assertThat(aboveEveryModel.path("model").asString()).isEqualTo("medium");

            own.script("openai", Say.call("get_tide", "{'bay':'north'}"));
            Heard heard = own.chat(Stage.request("openai", false).set("toolbridge", json("{'maxCostUsd':50}")));
            assertThat(heard.report().path("stoppedBy").asString()).isEqualTo("maxCostUsd");
            assertThat(own.tides()).isEmpty();
        }
    }
}
