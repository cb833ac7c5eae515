package dev.toolbridge.conformance.reliability;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.RawHttp;
import dev.toolbridge.conformance.support.ScriptedServer;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Waiting;
import dev.toolbridge.conformance.support.Web;
import java.io.IOException;
import java.io.OutputStream;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpRequest;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** What a bridge with a heap of 256 MB and default limits must survive. After each test it is still serving. */
@Order(1)
class SmallHeapTest {
    private static final int MB = 1_000_000;

    @AutoClose
    private static final StubServer web =
            new StubServer().on("/large", request -> request.reply(200, "\"" + "x".repeat(10 * MB) + "\""));

    @AutoClose
    private static final TestBridge bridge = TestBridge.fork(json(
                    "{'mcpServers':{'a':$},'functions':$}",
                    ScriptedServer.config(),
                    Stream.concat(
                                    Stream.of(function("large", json("{'type':'object'}"))),
                                    IntStream.range(0, 5_000)
                                            .mapToObj(i -> function(
                                                    "tool_" + i,
                                                    json(
                                                            "{'type':'object','properties':{$:{'type':'array','items':{'type':'string'}}}}",
                                                            "p" + i))))
                            .toList()))
            .awaitReady();

    private static ObjectNode function(String name, JsonNode schema) {
        return json(
                "{'name':$,'description':'Finds records.','parameters':$,'http':{'url':$}}",
                name,
                schema,
                web.url("/large"));
    }

    private static List<Web.Answer> atOnce(int count, String path, String body) {
        HttpRequest request = Web.request("POST", bridge.url(path), body);
        return Stream.generate(() -> Web.sendAsync(request)).limit(count).toList().stream()
                .map(CompletableFuture::join)
                .toList();
    }

    @AfterEach
    void stillServes() {
        assertThat(bridge.call("a__echo", "{}")).contains("tools/call");
        Waiting.soon()
                .until(() -> bridge.call("a__big", json("{'size':$}", 10 * MB)).length() == 10 * MB);
        assertThat(bridge.log()).doesNotContain("OutOfMemory", "OutOfDirectMemory");
    }

    @ParameterizedTest
    @ValueSource(strings = {"openai-strict", "anthropic", "gemini-openapi", "mcp"})
    void aCatalogOfFiveThousandToolsIsListed(String dialect) {
        assertThat(bridge.get("/v1/tools?dialect=" + dialect).body()).contains("\"tool_0\"", "\"tool_4999\"");
    }

    @Test
    void inputPastEachLimitIsRefusedByName() throws IOException {
        URI url = bridge.url("");
        assertThat(
                        RawHttp.status(
                                url,
                                "POST /mcp HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\nContent-Length: 33554433\r\n\r\n"))
                .isEqualTo(413);
        assertThat(RawHttp.status(url, "GET /" + "a".repeat(20_000) + " HTTP/1.1\r\n\r\n"))
                .isEqualTo(431);
        assertThat(RawHttp.status(url, "GET / HTTP/1.1\r\nX: " + "a".repeat(70_000) + "\r\n\r\n"))
                .isEqualTo(431);
        assertThat(bridge.post("/v1/tools/a__echo", "[".repeat(MB)).body()).contains("deeper than 256");
        assertThat(bridge.post("/v1/tools/a__echo", "{\"n\":" + "9".repeat(MB) + "}")
                        .body())
                .contains("100000");
        assertThat(bridge.call("a__big", json("{'size':$}", 34 * MB))).contains("limits.maxBodyBytes");
    }

    @ParameterizedTest
    @ValueSource(strings = {"{},", "[],", "\"a\",", "1.5,"})
    void aBodyWithinTheLimitWhoseTreeWouldNotFitIsRefused(String element) {
        Web.Answer answer =
                bridge.post("/v1/tools/a__echo", "{\"a\":[" + element.repeat(30 * MB / element.length()) + "0]}");

        assertThat(answer.status()).isEqualTo(503);
        assertThat(answer.body()).contains("memory");
    }

    @Test
    void aLargeArgumentThatIsWrongThroughoutGetsAShortError() {
        String error = bridge.call("tool_1", "{\"p1\":[" + "{},".repeat(200_000) + "0]}");

        assertThat(error).startsWith("Error: Invalid arguments").hasSizeLessThan(10_000);
    }

    @Test
    void manyLargeCallsThatWaitAreShed() {
        HttpRequest request =
                Web.request("POST", bridge.url("/v1/tools/a__hold"), json("{'padding':$}", "x".repeat(5 * MB)));
        List<CompletableFuture<Web.Answer>> calls = new ArrayList<>();
        while (calls.stream().noneMatch(CompletableFuture::isDone)) {
            calls.add(Web.sendAsync(request));
            Waiting.soon()
                    .until(() -> bridge.callsInFlight() == calls.size()
                            || calls.get(calls.size() - 1).isDone());
        }
        assertThat(calls.remove(calls.size() - 1).join().status()).isEqualTo(503);

        Waiting.soon()
                .until(() -> bridge.call("a__release", "{}").equals("done")
                        && calls.stream().allMatch(CompletableFuture::isDone));
        assertThat(calls).hasSizeGreaterThan(10).allMatch(call -> call.join().status() == 200);
    }

    @Test
    void manyLargeResultsAtOnceAreWholeOrRefused() {
        List<Web.Answer> answers = atOnce(24, "/v1/tools/large", "{}");
        assertThat(answers.stream()
                        .map(answer ->
                                answer.status() + " " + (answer.body().length() >= 10 * MB ? "whole" : answer.body())))
                .contains("200 whole")
                .allMatch(outcome -> outcome.matches("200 whole|503 .*memory.*"));
    }

    @Test
    void readersThatNeverReadAreDroppedOldestFirst() throws IOException {
        List<Socket> idlers = new ArrayList<>();
        try {
            while (idlers.size() < 30) {
                Socket idler = RawHttp.post(
                        bridge.url("/v1/tools/a__big"),
                        json("{'size':$}", 10 * MB).toString());
                idlers.add(idler);
                assertThat(RawHttp.readUntil(idler, "\r\n")).contains("200");
            }
            assertThat(idlers.get(0).getInputStream().transferTo(OutputStream.nullOutputStream()))
                    .isLessThan(10L * MB);
            stillServes();
        } finally {
            for (Socket idler : idlers) {
                idler.close();
            }
        }
    }
}
