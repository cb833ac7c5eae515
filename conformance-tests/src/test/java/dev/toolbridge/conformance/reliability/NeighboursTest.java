package dev.toolbridge.conformance.reliability;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Host;
import dev.toolbridge.conformance.support.ScriptedServer;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Waiting;
import dev.toolbridge.conformance.support.Web;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.node.ObjectNode;

/** What one key does, and what that leaves to another. */
class NeighboursTest {
    private static final int LARGE = 300_000;

    @AutoClose
    private final StubServer provider = new StubServer().on("/v1", request -> {
        String padding = "[" + "{},".repeat(LARGE) + "{}]";
        if (request.json().path("stream").asBoolean(false)) {
            request.stream("data: {\"choices\":[],\"padding\":" + padding + "}\n\n");
            request.exchange().close();
        } else {
            request.reply(200, "{\"choices\":[],\"padding\":" + padding + "}");
        }
    });

    private final ObjectNode config = json("""
        {'mcpServers': {'a': $},
         'providers': {'local': {'type': 'openai', 'baseUrl': $}},
             'limits': {'maxMemoryMb': 8},
         'tools': {'a__hold': {'maxConcurrent': 4}},
         'keys': {'noisy': {'key': 'noisy-dummy-key-0123'}, 'quiet': {'key': 'quiet-dummy-key-0123'},
                  'metered': {'key': 'metered-dummy-key-0123', 'requestsPerMinute': 4}}}""", ScriptedServer.config(), provider.url("/v1"));
    private final Path file = Checkout.configFile(config);

    @AutoClose
    private final TestBridge bridge = TestBridge.launch(Map.of(), "serve", "--port", "0", "--config", file.toString())
            .awaitReady();

    private static String[] as(String key, String... more) {
        return Stream.concat(Stream.of("Authorization", "Bearer " + key + "-dummy-key-0123"), Stream.of(more))
                .toArray(String[]::new);
    }

    private CompletableFuture<Web.Answer> hold(String key, int padding) {
        return Web.sendAsync(Web.request(
                "POST", bridge.url("/v1/tools/a__hold"), json("{'padding':$}", "x".repeat(padding)), as(key)));
    }

    private int inFlight() {
        return bridge.get("/health", as("quiet")).json().path("callsInFlight").intValue();
    }

    private void releaseAll(List<CompletableFuture<Web.Answer>> calls) {
        Waiting.soon()
                .until(() -> bridge.call("a__release", "{}", as("quiet")).equals("done")
                        && calls.stream().allMatch(CompletableFuture::isDone));
    }

    @Test
    void aKeyThatHasItsShareOfMemoryLeavesAnotherRoomForLargeCalls() {
        List<CompletableFuture<Web.Answer>> calls = new ArrayList<>();
        while (calls.stream().noneMatch(CompletableFuture::isDone)) {
            calls.add(hold("noisy", LARGE));
            Waiting.soon()
                    .until(() -> inFlight() == calls.size()
                            || calls.get(calls.size() - 1).isDone());
        }

        assertThat(calls.get(calls.size() - 1).join().body()).contains("this key's share of memory");
        assertThat(bridge.call("a__big", json("{'size':1,'padding':$}", "x".repeat(LARGE)), as("quiet")))
                .hasSize(1);
        releaseAll(calls);
    }

    @Test
    void unknownNamesSearchesAndFilteredListsCountAgainstTheKey() {
        String globs =
                IntStream.range(0, 1_000).mapToObj(i -> "*x" + i + "*,").collect(Collectors.joining()) + "a__echo";

        assertThat(bridge.call("a__ech", "{}", as("metered"))).contains("Did you mean \"a__echo\"");
        assertThat(bridge.post("/v1/tools/a__ech", "{}", as("metered")).status())
                .isEqualTo(404);
        assertThat(bridge.call("search_tools", "{\"query\":\"echo\"}", as("metered", "X-Toolbridge-Tool-Search", "on")))
                .contains("a__echo");
        try (Host host = Host.connect(
                        bridge.url(""), Host.Transport.WEBSOCKET, as("metered", "X-Toolbridge-Tools", globs))
                .initialized()) {
            assertThat(host.request("tools/list", json("{}")).at("/result/tools"))
                    .hasSize(1);
        }

        assertThat(bridge.get("/openapi.json", as("metered")).status()).isEqualTo(429);
    }

    @Test
    void largeWebSocketMessagesAreServedOrRefusedInOrderAndTheSocketStaysOpen() {
        try (Host host = Host.connect(bridge.url(""), Host.Transport.WEBSOCKET, as("noisy"))
                .initialized()) {
            int tooMuch =
                    host.startCall("a__big", json("{'size':1,'padding':$}", Collections.nCopies(LARGE / 3, Map.of())));
            int large = host.startCall("a__big", json("{'size':2,'padding':$}", "x".repeat(LARGE)));
            int small = host.startCall("a__big", json("{'size':3}"));

            assertThat(host.answerTo(tooMuch).at("/error/message").asString()).contains("memory");
            assertThat(Host.text(host.answerTo(large).get("result"))).hasSize(2);
            assertThat(Host.text(host.answerTo(small).get("result"))).hasSize(3);
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aProvidersReplyThatDoesNotFitIsNotPaidForTwice(boolean stream) {
        Web.Answer answer = bridge.post(
                "/v1/chat/completions",
                json("{'model':'m','stream':$,'messages':[{'role':'user','content':'hi'}]}", stream),
                as("noisy"));

        assertThat(answer.status()).as(answer.body()).isEqualTo(503);
        assertThat(answer.body()).contains("memory");
        assertThat(provider.requests()).hasSize(1);
    }

    @Test
    void aReloadThatLowersALimitHoldsForTheQueue() throws IOException {
        List<CompletableFuture<Web.Answer>> calls =
                Stream.generate(() -> hold("noisy", 0)).limit(8).toList();
        Waiting.soon().until(() -> inFlight() == 8);
        config.withObject("/tools/a__hold").put("maxConcurrent", 1);
        Files.writeString(file, config.toString());
        bridge.hangUp();
        Waiting.soon().until(() -> bridge.log().contains("Reloaded"));

        for (int left : List.of(4, 3, 2, 1, 0)) {
            bridge.call("a__release", "{}", as("quiet"));
            Waiting.soon().until(() -> inFlight() == left);
        }
        assertThat(calls).allMatch(call -> call.join().status() == 200);
    }
}
