package dev.toolbridge.conformance.chat;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** What real agents send and rely on, beyond what the APIs' references say. */
@ExtendWith(Stage.Shared.class)
record AgentHabitsTest(Stage stage) {
    private static final Say TIDE = Say.call("get_tide", "{'bay':'north'}");

    @ParameterizedTest
    @ValueSource(strings = {"openai", "anthropic", "gemini"})
    void furtherOutputsOfACallAndMessagesOfOtherAgentsReachTheModel(String type) {
        StandIn provider = stage.script(type, Say.text("Done."));
        ApiClient client = new ApiClient(stage.bridge, "responses", type, false);
        ObjectNode request = client.request("run");
        request.withArrayProperty("input").addAll(json("""
                {'items':[{'type':'function_call','call_id':'a','name':'run','arguments':'{}'},
                 {'type':'function_call_output','call_id':'a','output':'started'},
                 {'type':'function_call_output','call_id':'a','name':'run','output':'halfway'},
                 {'type':'function_call_output','name':'watch','output':[{'type':'input_text','text':'a file changed'}]},
                 {'type':'agent_message','author':'/root','recipient':'/root/sub','content':[{'type':'input_text','text':'Payload:'},
                   {'type':'encrypted_content','encrypted_content':'count the boats'}]}]}""").get("items").values());

        assertThat(client.send(request).said()).isEqualTo("Done.");
        assertThat(provider.last().results()).containsExactly("started");
        assertThat(provider.last().body().toString())
                .containsSubsequence(
                        "Output from run",
                        "halfway",
                        "Output from watch",
                        "a file changed",
                        "Payload:",
                        "count the boats");
        assertThat(stage.bridge
                        .post(client.path(), request.toString().replace("count the boats", "gAAAAA" + "x".repeat(94)))
                        .body())
                .contains("cannot take", "encrypted_content");
    }

    @ParameterizedTest
    @CsvSource({
        "openai,400,invalid_prompt",
        "gemini,403,invalid_prompt",
        "responses,400,invalid_prompt",
        "anthropic,429,rate_limit_exceeded",
        "openai,503,server_error"
    })
    void theCodeOfAFailedResponseSaysWhetherToAskAgain(String type, int status, String code) {
        stage.script(type, TIDE, stage.provider(type).failure(status, "No.", "60"));
        ApiClient client = new ApiClient(stage.bridge, "responses", type, true);

        List<JsonNode> events = Heard.chunks(client.post(client.request()).body());

        assertThat(events.get(events.size() - 2).at("/error/code").asString()).isEqualTo(code);
        assertThat(events.get(events.size() - 1).at("/response/error/code").asString())
                .isEqualTo(code);
    }

    @Test
    void googlesSdksGetAnErrorInMidStreamAsBareJsonToo() {
        StandIn.Step refusal = stage.provider("openai").failure(400, "No.", "0");
        stage.script("openai", TIDE, refusal, TIDE, refusal);
        ApiClient client = new ApiClient(stage.bridge, "gemini", "openai", true);

        String plain = client.post(client.request()).body().strip();

        assertThat(plain).startsWith("data: {\"error\"");
        assertThat(client.post(client.request(), "x-goog-api-client", "google-genai-sdk/1.30.0")
                        .body()
                        .lines()
                        .filter(line -> !line.isEmpty()))
                .containsExactly(plain, plain.substring("data: ".length()));
    }

    @ParameterizedTest
    @CsvSource({
        "responses,/error/type,invalid_request_error",
        "anthropic,/error/type,not_found_error",
        "gemini,/error/status,NOT_FOUND"
    })
    void aBaseUrlWithAnUnknownSourceGetsAnErrorInTheApisShape(String api, String pointer, String value) {
        ApiClient client = new ApiClient(stage.bridge, api, "openai", false);

        assertThat(stage.bridge
                        .post("/servers/absent" + client.path(), client.request())
                        .json()
                        .at(pointer)
                        .asString())
                .isEqualTo(value);
    }

    @Test
    void onlyAResponseInTheBackgroundCanBeCancelled() {
        try (StubServer provider = new StubServer()
                        .on(
                                "/",
                                request -> request.reply(
                                        200,
                                        json(
                                                "{'id':'resp_9','status':$,'output':[]}",
                                                request.target().endsWith("/resp_9/cancel")
                                                        ? "cancelled"
                                                        : "queued")));
                TestBridge bridge = TestBridge.serve(
                        json("{'providers':{'only':{'type':'responses','baseUrl':$}}}", provider.url("/v1")))) {
            bridge.post("/v1/responses", json("{'model':'m','input':'Hi','background':true}"));
            String stored = "/v1/responses/"
                    + bridge.post("/v1/responses", json("{'model':'m','input':'Hi'}"))
                            .json()
                            .get("id")
                            .asString();

            assertThat(bridge.post("/v1/responses/resp_9/cancel", null)
                            .json()
                            .path("status")
                            .asString())
                    .isEqualTo("cancelled");
            assertThat(bridge.post("/v1/responses/resp_8/cancel", null).status())
                    .isEqualTo(404);
            assertThat(bridge.post(stored + "/cancel", null).body()).contains("in the background");
            assertThat(bridge.get(stored + "?stream=true").body()).contains("cannot be streamed again");
        }
    }
}
