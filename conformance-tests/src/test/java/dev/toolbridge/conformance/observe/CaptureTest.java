package dev.toolbridge.conformance.observe;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

class CaptureTest {
    private static final String FIXED_SECRET = "pa\"ss-of-the-shop";

    @AutoClose
    private static final StubServer service = new StubServer()
            .on("/echo", request -> request.reply(200, request.body()))
            .on(
                    "/refuse",
                    request -> request.reply(
                            500, "Not " + request.json().path("auth").asString()));

    @AutoClose
    private static TestBridge bridge;

    @BeforeAll
    static void start() {
        JsonNode parameters = json("""
                {'type':'object','properties':{'guests':{'type':'integer'},'note':{'type':'string'},
                 'password':{'type':'string'},'auth':{'type':'string'},'hotel':{'type':'string'}}}""");
        bridge = TestBridge.launch(
                        json("""
                                {'capture':{'maxCalls':8},
                                 'functions':[{'type':'function','http':{'url':$},'function':{'name':'book','parameters':$}},
                                              {'type':'function','http':{'url':$},'function':{'name':'refuse','parameters':$}}],
                                 'tools':{'*':{'arguments':{'auth':$,'hotel':'Seaview'}}},
                                 'keys':{'ops':{'key':'ops-secret','operator':true},'wide':{'key':'wide-secret'},
                                         'ann':{'key':'ann-secret','tools':['book','refuse']},'bob':{'key':'bob-secret','tools':['book']}}}""", service.url("/echo"), parameters, service.url("/refuse"), parameters, "${SHOP}"),
                        Map.of("SHOP", FIXED_SECRET))
                .awaitReady();
    }

    private static String[] as(String name) {
        return new String[] {"x-api-key", name + "-secret"};
    }

    private static JsonNode lastCall(String viewer) {
        return bridge.get("/console/data/activity", as(viewer)).json().at("/calls/0");
    }

    /** The route of the call's capture. */
    private static String call(String caller, String tool, String arguments) {
        bridge.post(
                "/v1/tool-calls?dialect=openai-strict",
                json("{'tool_calls':[$]}", TestBridge.toolCall("c", tool, arguments)),
                as(caller));
        return "/console/data/call?id=" + lastCall(caller).get("capture").asString();
    }

    private static JsonNode captured(String tool, String arguments) {
        return bridge.get(call("ann", tool, arguments), as("ann")).json();
    }

    @Test
    void showsWhatWasWrittenSentAndAnswered() {
        String written = "{\"guests\": \"12345678901234567890\", \"note\": null}";

        JsonNode call = captured("book", written);

        assertThat(call.get("written").asString()).isEqualTo(written);
        assertThat(call.get("sent").asString())
                .isEqualTo("{\"guests\":12345678901234567890,\"auth\":\"(hidden)\",\"hotel\":\"Seaview\"}");
        assertThat(call.get("result").asString()).contains("12345678901234567890", "Seaview");
    }

    @Test
    void hidesSecretsWhereverTheyAreRepeated() {
        assertThat(captured("book", "{\"password\":\"#42#\"}").toString()).doesNotContain("#42#", "of-the-shop");
        assertThat(captured("refuse", "{}").toString()).contains("Not (hidden)").doesNotContain("of-the-shop");
    }

    @Test
    void theListOfCallsHidesThemToo() {
        call("ann", "refuse", "{}");
        bridge.post(
                "/v1/tool-calls?toolSearch=on",
                TestBridge.toolCall("c", "call_tool", "{\"name\":\"refuse\"}"),
                as("ann"));

        JsonNode activity = bridge.get("/console/data/activity", as("wide")).json();
        assertThat(activity.get("calls").valueStream().limit(3))
                .allSatisfy(call -> assertThat(call.get("error").asString()).contains("Not (hidden)"));
        assertThat(activity.toString()).doesNotContain("of-the-shop");
    }

    @Test
    void aCallThatWasRefusedReachedNoTool() {
        JsonNode invalid = captured("book", "{\"guests\":\"many\"}");
        JsonNode unknown = captured("boook", "not JSON");

        assertThat(invalid.get("sent").isNull()).isTrue();
        assertThat(invalid.get("error").asString()).contains("guests");
        assertThat(unknown.get("written").asString()).isEqualTo("not JSON");
    }

    @Test
    void keepsOnlyTheStartOfLargeData() {
        JsonNode call = captured("book", "{\"note\":\"" + "x".repeat(500_000) + "\"}");

        assertThat(call.toString()).hasSizeLessThan(110_000);
        assertThat(Jsons.parse(call.get("sent").asString()).get("note").asString())
                .endsWith("(500000 characters in all)");
    }

    @Test
    void isForTheCallerAndForOperators() {
        String route = call("ann", "book", "{}");

        assertThat(bridge.get(route, as("ops")).status()).isEqualTo(200);
        assertThat(bridge.get(route, as("wide")).status()).isEqualTo(404);
        assertThat(bridge.get(route, as("bob")).status()).isEqualTo(404);
        assertThat(bridge.get(route).status()).isEqualTo(401);
        assertThat(lastCall("wide").get("capture").isNull()).isTrue();
    }

    @Test
    void aBusyKeyPushesOutItsOwnCalls() {
        String quiet = call("bob", "book", "{}");
        String first = call("ann", "book", "{}");
        for (int i = 0; i < 8; i++) {
            call("ann", "book", "{}");
        }

        assertThat(bridge.get(first, as("ann")).status()).isEqualTo(404);
        assertThat(bridge.get(quiet, as("bob")).status()).isEqualTo(200);
    }
}
