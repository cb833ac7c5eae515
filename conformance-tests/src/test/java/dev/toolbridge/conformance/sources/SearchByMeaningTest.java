package dev.toolbridge.conformance.sources;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Waiting;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The search with a stand-in for an embeddings route, whose vectors say only whether a text is about the sky. */
class SearchByMeaningTest {
    private volatile String override;

    @AutoClose
    private final StubServer provider = new StubServer().on("/v1/embeddings", request -> {
        List<JsonNode> data = new ArrayList<>();
        request.json()
                .get("input")
                .forEach(text -> data.add(
                        0,
                        json(
                                "{'index':$,'embedding':$}",
                                data.size(),
                                text.asString().matches(".*(forecast|umbrella).*") ? List.of(2, 0) : List.of(0.1, 1))));
        request.reply("down".equals(override) ? 503 : 200, override == null ? json("{'data':$}", data) : override);
    });

    private ObjectNode config(String... tools) {
        ObjectNode config = json(
                "{'providers':{'local':{'baseUrl':$,'apiKey':'made-up-key'}},'search':{'embeddings':{'provider':'local','model':'mini','batchSize':2}}}",
                provider.url("/v1/"));
        for (String tool : tools) {
            config.withArrayProperty("functions")
                    .add(json("{'name':$,'http':{'url':$}}", tool, provider.url("/unused")));
        }
        return config;
    }

    private static List<String> search(TestBridge bridge, String query, String... filter) {
        String found = bridge.call(
                "search_tools",
                json("{'query':$}", query),
                "X-Toolbridge-Tool-Search",
                "on",
                "X-Toolbridge-Tools",
                filter.length == 0 ? "*" : filter[0]);
        return Jsons.pluck(Jsons.parse(found).get("tools"), "name");
    }

    private List<String> embedded() {
        return provider.requests().stream()
                .flatMap(request -> request.json().get("input").valueStream())
                .map(JsonNode::asString)
                .toList();
    }

    @Test
    void meaningFindsWhatWordsDoNotAndEachTextIsEmbeddedOnce() throws IOException {
        Path file = Checkout.configFile(config("list_orders", "get_forecast", "cancel_order"));
        try (TestBridge bridge = TestBridge.launch(Map.of(), "serve", "--port", "0", "--config", file.toString())
                .awaitReady()) {
            assertThat(search(bridge, "umbrella")).startsWith("get_forecast");
            assertThat(search(bridge, "cancel")).startsWith("cancel_order");
            assertThat(search(bridge, "umbrella", "*order*")).doesNotContain("get_forecast");
            assertThat(provider.last().header("Authorization")).isEqualTo("Bearer made-up-key");
            assertThat(provider.requests())
                    .allMatch(request -> request.json().get("input").size() <= 2
                            && request.json().get("model").asString().equals("mini"));

            Files.writeString(
                    file,
                    config("list_orders", "get_forecast", "cancel_order", "refund")
                            .toString());
            bridge.hangUp();
            Waiting.soon().until(() -> search(bridge, "umbrella").contains("refund"));
            assertThat(embedded()).doesNotHaveDuplicates().hasSize(6);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"down", "<html>", "{\"data\":[]}", "{\"data\":[{\"embedding\":[\"x\"]}]}"})
    void wordsAloneAnswerWhileTheProviderFails(String answer) {
        override = answer;
        try (TestBridge bridge = TestBridge.serve(config("list_orders", "get_forecast"))) {
            assertThat(search(bridge, "orders")).containsExactly("list_orders");
            Waiting.soon()
                    .untilAsserted(
                            () -> assertThat(bridge.log()).contains("goes by words alone", "the provider local"));
        }
    }
}
