package dev.toolbridge.conformance.chat;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

class ModelListTest {
    @Test
    void withNoModelsConfiguredTheOnlyProvidersAreListedForAsLongAsItListsThem() {
        AtomicInteger status = new AtomicInteger(200);
        try (StubServer provider = new StubServer()
                        .on(
                                "/v1/models",
                                request -> request.reply(
                                        status.get(),
                                        json("{'data':[{'id':'org/small','context':8},{'name':'no id'}]}")));
                TestBridge bridge = TestBridge.serve(json(
                        "{'providers':{'only':{'type':'openai','baseUrl':$,'apiKey':'own-key'}}}",
                        provider.url("/v1")))) {
            JsonNode model =
                    json("{'id':'org/small','object':'model','created':0,'owned_by':'toolbridge','context':8}");
            assertThat(bridge.get("/v1/models", "Authorization", "Bearer callers")
                            .json()
                            .path("data"))
                    .containsExactly(model);
            assertThat(provider.last().header("Authorization")).isEqualTo("Bearer own-key");
            assertThat(bridge.get("/v1/models/org%2Fsmall").json()).isEqualTo(model);
            assertThat(bridge.get("/v1/models/large").status()).isEqualTo(404);

            status.set(500);
            assertThat(bridge.get("/v1/models").json()).isEqualTo(json("{'object':'list','data':[]}"));
            assertThat(bridge.log()).contains("only did not list its models", "500");
        }
    }
}
