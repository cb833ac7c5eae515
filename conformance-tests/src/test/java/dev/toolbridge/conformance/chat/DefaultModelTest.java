package dev.toolbridge.conformance.chat;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Run;
import dev.toolbridge.conformance.support.TestBridge;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

class DefaultModelTest {
    private static JsonNode config(Object baseUrl, String defaultModel) {
        return json("""
                {'providers':{'local':{'baseUrl':$,'apiKey':$}},'models':{'small':{},'large':{}},
                 'chat':{'defaultModel':$}}""", baseUrl, StandIn.KEY, defaultModel);
    }

    @Test
    void answersForNamesThatAreNotListedAndForNoOthers() {
        try (StandIn model = StandIn.of("openai");
                TestBridge bridge = TestBridge.serve(config(model.url("/v1"), "large"))) {
            ReactiveModel.script(model, seen -> Say.text("Hello."));
            for (String name : new String[] {"an-agents-own", "small"}) {
                ApiClient client = new ApiClient(bridge, "openai", name, false);
                client.send(client.request());
                assertThat(bridge.get("/v1/models/" + name).json().path("id").asString())
                        .isEqualTo(name);
            }
            assertThat(model.seen())
                    .extracting(seen -> seen.body().path("model").asString())
                    .containsExactly("large", "small");
        }
    }

    @Test
    void mustBeListed() {
        Run run = Run.toolbridge(
                "tools",
                "--config",
                Checkout.configFile(config("http://127.0.0.1/v1", "huge")).toString());
        assertThat(run.err()).contains("chat.defaultModel", "must be one of \"models\", which are [small, large]");
    }
}
