package dev.toolbridge.conformance;

import static dev.toolbridge.conformance.support.Jsons.json;
import static dev.toolbridge.conformance.support.Jsons.pluck;
import static dev.toolbridge.conformance.support.TestBridge.toolCall;
import static dev.toolbridge.conformance.support.Waiting.soon;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.RawHttp;
import dev.toolbridge.conformance.support.ScriptedServer;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Web;
import java.io.IOException;
import java.net.Socket;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** A function-calling app reaches a stdio MCP server. */
class ToolCallsTest {
    @AutoClose
    private static final TestBridge bridge = TestBridge.serve(json(
            "{'mcpServers':{'s':$},'tools':{'s__*':{'timeout':'50s'},'s__progress':{'timeout':'200ms'},'s__big':{'maxResultChars':100}}}",
            Checkout.stdioServer(ScriptedServer.jvmCommand("banner"))));

    private static JsonNode turn(ObjectNode... calls) {
        return json("{'role':'assistant','content':null,'tool_calls':$}", List.of(calls));
    }

    private static JsonNode state() {
        return Jsons.parse(bridge.call("s__state", "{}"));
    }

    @AfterEach
    void nothingIsLeftInFlight() {
        soon().until(() -> bridge.callsInFlight() == 0);
    }

    @Test
    void toolsOfEveryPageAreListedUnderTheSourcesPrefix() {
        assertThat(bridge.toolNames()).contains("s__echo", "s__refuse", "s__garble");
    }

    @Test
    void anUnchangedListIsNotSentAgain() {
        String etag = bridge.get("/v1/tools").header("ETag");
        assertThat(bridge.get("/v1/tools", "If-None-Match", etag).status()).isEqualTo(304);

        bridge.call("s__grow", json("{'name':'late.comer','inputSchema':{'type':'object'}}"));
        soon().until(() -> bridge.get("/v1/tools", "If-None-Match", etag).status() == 200);
        String portable = bridge.toolNames().stream()
                .filter(name -> name.startsWith("s__late_comer"))
                .findFirst()
                .orElseThrow();
        assertThat(bridge.call(portable, "{}")).contains("\"name\":\"late.comer\"");
        assertThat(bridge.call("s__late.comer", "{}")).contains("\"name\":\"late.comer\"");
    }

    @Test
    void callsOfATurnRunInParallelAndAreAnsweredInOrder() {
        var answer = Web.sendAsync(Web.request(
                "POST",
                bridge.url("/v1/tool-calls"),
                turn(
                        toolCall("a", "s__hold", "{\"tag\":\"A\"}"),
                        toolCall("b", "s__hold", "{\"tag\":\"B\"}"),
                        toolCall("c", "s__echo", "{}"))));
        soon().until(() -> state().path("held").intValue() == 2);
        bridge.call("s__release", "{}");

        JsonNode messages = answer.join().json().path("messages");
        assertThat(pluck(messages, "tool_call_id")).containsExactly("a", "b", "c");
        assertThat(pluck(messages, "content")).startsWith("released A", "released B");
    }

    @Test
    void everyIdGetsOneMessageWhateverHappensToItsCall() {
        Web.Answer answer = bridge.post(
                "/v1/tool-calls",
                turn(
                        toolCall("unknown", "s__ecko", "{}"),
                        toolCall("cut", "s__echo", "{\"a\":"),
                        toolCall("slow", "s__progress", "{\"steps\":0}"),
                        toolCall("refused", "s__refuse", "{\"code\":-32000,\"message\":\"shelf locked\"}"),
                        toolCall("garbled", "s__garble", "{}"),
                        toolCall("fine", "s__noisy", "")));

        assertThat(answer.status()).isEqualTo(200);
        assertThat(pluck(answer.json().path("messages"), "content"))
                .satisfiesExactly(
                        text -> assertThat(text).startsWith("Error:").contains("Did you mean \"s__echo\""),
                        text -> assertThat(text).startsWith("Error:"),
                        text -> assertThat(text).isEqualTo("Error: s__progress timed out after 200ms"),
                        text -> assertThat(text).startsWith("Error:").contains("shelf locked"),
                        text -> assertThat(text).startsWith("Error:").contains("cannot be read"),
                        text -> assertThat(text).isEqualTo("done"));
        soon().until(() -> state().path("cancelled").toString().contains("timed out"));
    }

    @Test
    void digitsAndCharactersCrossUnchanged() {
        String arguments =
                "{\"id\":8123456789012345679,\"huge\":123456789012345678901234567890,\"price\":1.10,\"tiny\":1e-400,\"text\":\"Zoë 世界 🦀\"}";
        assertThat(bridge.call("s__echo", arguments)).contains(arguments);
    }

    @Test
    void aBrokenSchemaCostsOnlyItsOwnToolAndARemoteReferenceIsNeverFetched() {
        try (StubServer schemas = new StubServer().on("/", request -> request.reply(200, "{}"))) {
            bridge.call(
                    "s__grow",
                    json(
                            "{'name':'broken','inputSchema':{'type':'object','properties':{'a':{'$ref':$}}}}",
                            schemas.url("/a.json")));
            bridge.call(
                    "s__grow",
                    json(
                            "{'name':'typed','inputSchema':{'type':'object','properties':{'count':{'type':'integer','minimum':1}}}}"));
            soon().until(() -> bridge.toolNames().contains("s__typed"));

            assertThat(bridge.toolNames()).doesNotContain("s__broken");
            soon().until(() -> bridge.log().contains("s__broken is left out"));
            assertThat(bridge.call("s__typed", "{\"count\":0}"))
                    .startsWith("Error:")
                    .contains("count", "minimum");
            assertThat(schemas.requests()).isEmpty();
        }
    }

    @Test
    void aLongResultIsCutAndSaysSo() {
        assertThat(bridge.call("s__big", "{\"size\":5000}"))
                .startsWith("x".repeat(100))
                .hasSizeLessThan(400)
                .contains("4900");
    }

    @Test
    void aClientThatHangsUpCancelsItsCalls() throws IOException {
        try (Socket socket = RawHttp.post(
                bridge.url("/v1/tool-calls"), toolCall("a", "s__hold", "{}").toString())) {
            soon().until(() -> state().path("held").intValue() == 1);
        }
        soon().until(() -> state().path("held").intValue() == 0);
    }

    @Test
    void theToolsHeaderNarrowsListingAndCalling() {
        assertThat(bridge.toolNames("X-Toolbridge-Tools", "s__ec*, s__env")).containsExactly("s__echo", "s__env");
        assertThat(bridge.call("s__state", "{}", "X-Toolbridge-Tools", "s__ec*"))
                .startsWith("Error: Unknown tool");
    }

    @Test
    void aSourcesOwnRoutesHaveNoPrefix() {
        assertThat(bridge.get("/servers/s/v1/tools?dialect=anthropic")
                        .json()
                        .at("/tools/0/name")
                        .asString())
                .isEqualTo("echo");
        assertThat(bridge.post("/servers/s/v1/tool-calls", toolCall("a", "echo", "{}"))
                        .body())
                .contains("tools/call");
        assertThat(bridge.get("/servers/nobody/v1/tools").status()).isEqualTo(404);
    }

    @Test
    void anotherDialectIsAnsweredInItsOwnForm() {
        JsonNode answer = bridge.post(
                        "/v1/tool-calls?dialect=anthropic",
                        json(
                                "{'role':'assistant','content':[{'type':'tool_use','id':'toolu_1','name':'s__nothing','input':{}}]}"))
                .json();
        assertThat(answer.at("/messages/0/content/0/tool_use_id").asString()).isEqualTo("toolu_1");
        assertThat(answer.at("/messages/0/content/0/is_error").booleanValue()).isTrue();
        assertThat(bridge.post("/v1/tool-calls?dialect=anthropic", "{")
                        .json()
                        .path("type")
                        .asString())
                .isEqualTo("error");
        assertThat(bridge.get("/v1/tools?dialect=klingon")
                        .json()
                        .at("/error/message")
                        .asString())
                .contains("gemini-openapi");
    }

    @Test
    void conversionRunsNothing() {
        JsonNode converted = bridge.post(
                        "/v1/convert", json("{'to':'gemini','tools':[{'name':'a b','inputSchema':{'type':'object'}}]}"))
                .json();
        assertThat(converted.at("/tools/0/functionDeclarations/0/name").asString())
                .startsWith("a_b_");
        assertThat(converted.path("notes")).isNotEmpty();
        assertThat(bridge.post("/v1/convert", json("{'tools':[]}")).status()).isEqualTo(400);
    }
}
