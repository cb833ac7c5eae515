package dev.toolbridge.conformance.chat;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.toolbridge.conformance.support.ScriptedServer;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Web;
import java.net.URI;
import java.net.http.WebSocket;
import java.net.http.WebSocketHandshakeException;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Stored responses, with every kind of provider. */
class ResponsesStateTest {
    private static final String[] ANN = {"Authorization", "Bearer anns-secret-key"};
    private static final String[] BOB = {"Authorization", "Bearer bobs-secret-key"};

    private static Stage stage;

    @BeforeAll
    static void start() {
        stage = new Stage(config ->
                config.set("keys", json("{'ann':{'key':'anns-secret-key'},'bob':{'key':'bobs-secret-key'}}")));
    }

    @AfterAll
    static void stop() {
        stage.close();
    }

    private static ObjectNode next(ApiClient client, Reply previous, Object input) {
        return client.request("ask_user")
                .put("store", true)
                .setAll(json(
                        "{'previous_response_id':$,'input':$}", previous.whole().get("id"), input));
    }

    @ParameterizedTest
    @CsvSource({"openai,true", "responses,true", "responses,false", "anthropic,false", "gemini,true"})
    void aConversationGoesOnFromItsLastResponse(String type, boolean stream) {
        StandIn provider = stage.script(
                type,
                Say.text("Hello."),
                Say.call("get_tide", "{'bay':'north'}").and("ask_user", "{}"),
                Say.text("High."),
                Say.text("Bye."));
        ApiClient client = new ApiClient(stage.bridge, "responses", type, stream);
        Reply first = client.send(client.request("ask_user").put("input", "Hi.").without("store"), ANN);
        Reply second = client.send(next(client, first, "The tide?"), ANN);
        Reply third = client.send(
                next(
                        client,
                        second,
                        List.of(json(
                                "{'type':'function_call_output','call_id':$,'output':'Mine'}",
                                second.calls().get(0).id()))),
                ANN);
        Reply last = client.send(next(client, third, "Thanks."), ANN);

        assertThat(last.whole().get("previous_response_id"))
                .isEqualTo(third.whole().get("id"));
        assertThat(provider.last().results()).containsExactly("high in north", "Mine");
        assertThat(provider.last().body().toString())
                .containsSubsequence("Hi.", "Hello.", "The tide?", "High.", "Thanks.")
                .doesNotContain("previous_response_id");
        assertThat(stage.bridge
                        .get("/v1/responses/" + last.whole().get("id").asString(), ANN)
                        .json())
                .isEqualTo(last.whole());
    }

    @Test
    void onlyItsOwnerCanUseAResponseAndOnlyUntilItIsDeleted() {
        StandIn provider = stage.script("responses", Say.text("Secret."));
        ApiClient client = new ApiClient(stage.bridge, "responses", "responses", false);
        Reply reply = client.send(client.request().put("store", true), ANN);
        URI url = stage.bridge.url("/v1/responses/" + reply.whole().get("id").asString());

        assertThat(Web.send("GET", url, null, BOB).status()).isEqualTo(404);
        assertThat(Web.send("DELETE", url, null, BOB).status()).isEqualTo(404);
        assertThat(client.post(next(client, reply, "And?"), BOB)
                        .json()
                        .at("/error/code")
                        .asString())
                .isEqualTo("previous_response_not_found");
        assertThat(Web.send("DELETE", url, null, ANN).json().path("deleted").booleanValue())
                .isTrue();
        assertThat(Web.send("GET", url, null, ANN).status()).isEqualTo(404);
        assertThat(client.post(next(client, reply, "And?"), ANN).status()).isEqualTo(400);
        assertThat(provider.seen()).hasSize(1);
    }

    @Test
    void aResponseIsNotStoredIfItsRequestSaysSo() {
        stage.script("openai", Say.text("Hello."));
        ApiClient client = new ApiClient(stage.bridge, "responses", "openai", false);

        assertThat(stage.bridge
                        .get(
                                "/v1/responses/"
                                        + client.send(client.request(), ANN)
                                                .whole()
                                                .get("id")
                                                .asString(),
                                ANN)
                        .status())
                .isEqualTo(404);
    }

    @Test
    void aReferenceStandsForAStoredItem() {
        StandIn provider = stage.script(
                "anthropic", Say.text("Well.").and("roll_die", "{}").and("ask_user", "{}"), Say.text("Four."));
        ApiClient client = new ApiClient(stage.bridge, "responses", "anthropic", true);
        ObjectNode request = client.request("ask_user").put("store", true);
        Reply first = client.send(request, ANN);
        ObjectNode second = client.answering(request, first, "Mine");
        ArrayNode input = second.withArrayProperty("input");
        IntStream.rangeClosed(1, first.entries().size())
                .forEach(i -> input.set(
                        i, json("{'type':'item_reference','id':$}", input.get(i).get("id"))));

        assertThat(client.post(second, BOB).body()).contains("no stored item");
        assertThat(client.send(second, ANN).said()).isEqualTo("Four.");
        assertThat(provider.last().results()).containsExactly("four", "Mine");
    }

    @Test
    void stateThatAProviderHoldsGoesOnlyToItsApi() {
        ApiClient client = new ApiClient(stage.bridge, "responses", "anthropic", false);
        Web.Answer answer = client.post(client.request().put("previous_response_id", "resp_0123"), ANN);

        assertThat(answer.status()).isEqualTo(400);
        assertThat(answer.body()).contains("previous_response_id");
    }

    @Test
    void aResponseInTheBackgroundIsFetchedFromItsProviderAndAConversationGetsEachItemOnce() {
        List<String> replies = new CopyOnWriteArrayList<>(List.of(
                "{'id':'resp_9','status':'queued','output':[]}",
                "{'id':'resp_9','status':'completed','output':[]}",
                "{'status':'completed','output':[{'type':'function_call','call_id':'a','name':'missing','arguments':'{}'}]}",
                "{'status':'completed','output':[]}"));
        try (StubServer provider = new StubServer().on("/", request -> request.reply(200, json(replies.remove(0))));
                TestBridge bridge = TestBridge.serve(json(
                        "{'providers':{'only':{'type':'responses','baseUrl':$}},'mcpServers':{'mcp':$}}",
                        provider.url("/v1"),
                        ScriptedServer.config()))) {
            assertThat(bridge.post("/v1/responses", json("{'model':'m','input':'Hi','background':true}"))
                            .json()
                            .path("status")
                            .asString())
                    .isEqualTo("queued");
            assertThat(provider.last().json().has("tools")).isFalse();
            assertThat(bridge.get("/v1/responses/resp_9").json().path("status").asString())
                    .isEqualTo("completed");
            assertThat(provider.last().target()).isEqualTo("/v1/responses/resp_9");

            replies.set(0, replies.get(0).replace("missing", "mcp__echo"));
            bridge.post("/v1/responses", json("{'model':'m','input':'Hi','conversation':'conv_1'}"));
            assertThat(provider.last().json().get("input").findValuesAsString("type"))
                    .containsExactly("function_call_output");
        }
    }

    @Test
    void aWebSocketIsRefusedSoThatAClientFallsBackAtOnce() {
        assertThatThrownBy(() -> Web.CLIENT
                        .newWebSocketBuilder()
                        .header(ANN[0], ANN[1])
                        .buildAsync(
                                URI.create(stage.bridge
                                        .url("/v1/responses")
                                        .toString()
                                        .replace("http", "ws")),
                                new WebSocket.Listener() {})
                        .join())
                .cause()
                .isInstanceOfSatisfying(
                        WebSocketHandshakeException.class,
                        refusal ->
                                assertThat(refusal.getResponse().statusCode()).isEqualTo(426));
    }
}
