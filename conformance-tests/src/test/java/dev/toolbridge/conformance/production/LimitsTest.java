package dev.toolbridge.conformance.production;

import static dev.toolbridge.conformance.support.Jsons.json;
import static dev.toolbridge.conformance.support.Jsons.pluck;
import static dev.toolbridge.conformance.support.TestBridge.toolCall;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Host;
import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.ScriptedServer;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Waiting;
import dev.toolbridge.conformance.support.Web;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** Quotas of keys and the concurrency of tools. */
class LimitsTest {
    private static final String[] FREE = {"x-api-key", "free"};

    @AutoClose
    private static final TestBridge bridge =
            TestBridge.serve(json("""
            {'mcpServers':{'a':$,'serial':$},
             'tools':{'serial__hold':{'maxConcurrent':1,'maxQueued':2}},
             'keys':{'free':{'key':'free'},'metered':{'key':'metered','requestsPerMinute':4},'single':{'key':'single','maxConcurrent':1}}}""", ScriptedServer.config(), ScriptedServer.config()));

    private static CompletableFuture<Web.Answer> hold(String source, String tag, String... key) {
        return Web.sendAsync(Web.request(
                "POST",
                bridge.url("/v1/tool-calls"),
                toolCall("1", source + "__hold", json("{'tag':$}", tag).toString()),
                key));
    }

    private static int held(String source) {
        return Jsons.parse(bridge.call(source + "__state", "{}", FREE))
                .get("held")
                .intValue();
    }

    private static void awaitInFlight(int calls) {
        Waiting.soon()
                .until(() ->
                        bridge.get("/health", FREE).json().get("callsInFlight").intValue() == calls);
    }

    @Test
    void oneAllowanceOfRequestsHoldsOverEveryRouteAndTransport() {
        String[] key = {"x-api-key", "metered"};
        try (Host socket = Host.connect(bridge.url(""), Host.Transport.WEBSOCKET, key)
                        .initialized();
                Host.OverHttp http = new Host.OverHttp(bridge.url("/mcp"), key)) {
            http.initialized();
            assertThat(socket.call("a__echo", json("{}")).has("content")).isTrue();
            assertThat(http.request("resources/read", json("{'uri':'note://common'}"))
                            .has("result"))
                    .isTrue();
            assertThat(bridge.post("/v1/tools/a__echo", "{}", key).status()).isEqualTo(200);
            bridge.call("a__echo", "{}", key);

            for (Web.Answer refused : List.of(
                    bridge.post("/v1/tool-calls", toolCall("1", "a__echo", "{}"), key),
                    bridge.post("/v1/tools/a__echo", "{}", key))) {
                assertThat(refused.status()).isEqualTo(429);
                assertThat(refused.body()).contains("4 requests a minute");
                assertThat(Integer.parseInt(refused.header("Retry-After"))).isBetween(1, 60);
            }
            assertThat(socket.answerTo(socket.startCall("a__echo", json("{}"))).toString())
                    .contains("4 requests a minute");
            http.answerTo(http.startCall("a__echo", json("{}")));
            assertThat(http.latest().status()).isEqualTo(429);
            assertThat(http.latest().header("Retry-After")).isNotNull();
        }
        assertThat(bridge.call("a__echo", "{}", FREE)).contains("tools/call");
    }

    @Test
    void aKeysPlaceIsFreeAgainWhenItsCallEndsOrItsCallerLeaves() {
        String[] key = {"x-api-key", "single"};
        try (Host host =
                Host.connect(bridge.url(""), Host.Transport.WEBSOCKET, key).initialized()) {
            host.startCall("a__hold", json("{}"));
            Waiting.soon().until(() -> held("a") == 1);
            assertThat(hold("a", "second", key).join().status()).isEqualTo(429);
        }
        awaitInFlight(0);

        CompletableFuture<Web.Answer> third = hold("a", "third", key);
        Waiting.soon().until(() -> held("a") == 1);
        bridge.call("a__release", "{}", FREE);
        assertThat(third.join().body()).contains("released third");
        assertThat(bridge.call("a__echo", "{}", key)).contains("tools/call");
    }

    @Test
    void aSerialToolRunsItsCallsInOrderAndShedsPastItsQueue() {
        List<CompletableFuture<Web.Answer>> calls = new ArrayList<>();
        for (int i = 0; i < 3; i++) {
            calls.add(hold("serial", "call" + i, FREE));
            awaitInFlight(i + 1);
        }
        Web.Answer shed = hold("serial", "extra", FREE).join();
        assertThat(shed.status()).isEqualTo(429);
        assertThat(shed.json().at("/messages/0/content").asString()).contains("serial__hold is busy");

        for (int i = 0; i < 3; i++) {
            Waiting.soon().until(() -> held("serial") == 1);
            bridge.call("serial__release", "{}", FREE);
            assertThat(calls.get(i).join().body()).contains("released call" + i);
        }
    }

    @Test
    void aTurnOfWhichSomeCallsRanIsNot429() {
        try (TestBridge own = TestBridge.serve(json(
                "{'mcpServers':{'a':$},'keys':{'k':{'key':'k','requestsPerMinute':1}}}", ScriptedServer.config()))) {
            Web.Answer answer = own.post(
                    "/v1/tool-calls",
                    List.of(toolCall("1", "a__echo", "{}"), toolCall("2", "a__echo", "{}")),
                    "x-api-key",
                    "k");

            assertThat(answer.status()).isEqualTo(200);
            assertThat(answer.header("Retry-After")).isNotNull();
            assertThat(pluck(answer.json().get("messages"), "content"))
                    .satisfiesExactly(
                            first -> assertThat(first).contains("tools/call"),
                            second -> assertThat(second).startsWith("Error: The limit"));
        }
    }
}
