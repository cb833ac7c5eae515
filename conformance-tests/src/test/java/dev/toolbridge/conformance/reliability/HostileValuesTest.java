package dev.toolbridge.conformance.reliability;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpServer;
import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.ScriptedServer;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Waiting;
import dev.toolbridge.conformance.support.Web;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.util.List;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import tools.jackson.core.JsonPointer;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Puts a large value and a deep one in every position of every request in {@code request-shapes.jsonl}. The heap is
 * small, so that the values can be too. {@code -Dhostile.seed} and {@code -Dhostile.rounds} try others and more, and {@code -Dhostile.path} is a pattern for the routes.
 */
@Order(2)
class HostileValuesTest {
    private static final int HEAP_MB = 48;
    private static final long SEED = Long.getLong("hostile.seed", 1);
    private static final int ROUNDS = Integer.getInteger("hostile.rounds", 1);
    private static final String MARKER = "@value@";

    private static final HttpServer upstream = upstream();

    @AutoClose
    private static final TestBridge bridge = TestBridge.fork(
                    json(
                            """
                        {'mcpServers': {'a': $},
                         'functions': [{'name': 'echo', 'http': {'url': $}, 'parameters': {'type': 'object',
                           'properties': {'text': {'type': 'string'}, 'list': {'type': 'array'}, 'any': {}}}}],
                         'tools': {'echo': {'readOnly': true, 'cacheTtl': '1m'}},
                         'models': {'gpt': {'provider': 'openai'}, 'claude': {'provider': 'anthropic'},
                              'gemini': {'provider': 'gemini'}, 'responses': {'provider': 'responses'}},
                         'providers': $}""",
                            ScriptedServer.config(),
                            url("/echo"),
                            Stream.of("openai", "anthropic", "gemini", "responses")
                                    .collect(Collectors.toMap(
                                            type -> type,
                                            type -> json(
                                                    "{'type':$,'baseUrl':$,'apiKey':'dummy'}",
                                                    type,
                                                    url("/" + type))))),
                    "-Xmx" + HEAP_MB + "m",
                    "-XX:+ExitOnOutOfMemoryError")
            .awaitReady();

    private static final String session = bridge.post(
                    "/mcp",
                    json("{'jsonrpc':'2.0','id':0,'method':'initialize','params':{'protocolVersion':'2025-03-26'}}"))
            .header("Mcp-Session-Id");

    /** A function that answers with its arguments, and providers that read a request and refuse it. It keeps nothing. */
    private static HttpServer upstream() {
        HttpServer server = StubServer.unbound();
        server.createContext("/", exchange -> {
            byte[] body = exchange.getRequestBody().readAllBytes();
            StubServer.Request request = new StubServer.Request(exchange, "");
            if (request.target().equals("/echo")) {
                request.reply(200, "application/json", body);
            } else {
                request.reply(400, json("{'error':{'message':'no'}}"));
            }
        });
        try {
            server.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 1_024);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        server.start();
        return server;
    }

    private static String url(String path) {
        return "http://127.0.0.1:" + upstream.getAddress().getPort() + path;
    }

    @AfterAll
    static void stopUpstream() {
        upstream.stop(0);
    }

    static Stream<JsonNode> shapes() throws IOException {
        return Files.readAllLines(Checkout.MODULE.resolve("src/test/resources/request-shapes.jsonl")).stream()
                .map(Jsons::parse)
                .filter(shape -> shape.get("path").asString().matches(System.getProperty("hostile.path", ".*")));
    }

    @ParameterizedTest(name = "shape {index}")
    @MethodSource("shapes")
    void theProcessSurvivesAndGivesAllMemoryBack(JsonNode shape) {
        Assumptions.assumeTrue(bridge.isAlive(), "an earlier shape has ended the process");
        JsonNode body = shape.get("body");
        assertThat(send(shape, body.toString()).status()).as("the shape itself").isNotIn(404, 405, 415);
        HostileValues values = new HostileValues(SEED * 31 + shape.toString().hashCode(), HEAP_MB * 360_000);

        for (int round = 0; round < ROUNDS; round++) {
            for (JsonPointer position : positions(body, JsonPointer.empty()).toList()) {
                for (HostileValues.Value value : List.of(values.large(body.at(position)), values.deep())) {
                    String what =
                            value.name() + " of " + value.json().length() + " bytes at " + shape.get("path") + position;
                    Web.Answer answer = send(shape, replaced(body, position, value.json()));

                    assertThat(answer.body()).as(what).doesNotContain("Timeout");
                    assertThat(bridge.log()).as(what).doesNotContain("Unexpected failure", "MemoryError");
                    assertThat(answer.status() != 0 || answersStill())
                            .as(what + ": the process has ended")
                            .isTrue();
                    // A body that is refused while it is still being sent may lose its answer to the closed connection.
                    assertThat(answer.status())
                            .as(what + ": " + answer.body())
                            .isIn(0, 200, 202, 400, 404, 422, 429, 502, 503);
                }
            }
        }

        assertThat(bridge.call("echo", "{\"text\":\"small\"}")).contains("small");
        Waiting.soon()
                .untilAsserted(() ->
                        assertThat(bridge.get("/metrics").body()).containsPattern("toolbridge_reserved_bytes 0\\b"));
    }

    /** As an object this is fifty times its size, and the outer parse sees only one string. */
    @Test
    void jsonInsideAStringThatWouldNotFitFailsItsCallAndNotTheProcess() {
        String list = "[" + "{},".repeat(700_000) + "{}]";
        ObjectNode call = TestBridge.toolCall("c1", "echo", "{\"list\":" + list + "}");

        assertThat(bridge.post("/v1/tool-calls", call).body()).contains("Not run", "memory");
        assertThat(List.of(
                        bridge.post(
                                "/v1/convert",
                                json(
                                        "{'to':'anthropic','messages':[{'role':'assistant','tool_calls':[$]},{'role':'tool','tool_call_id':'c1','content':'ok'}]}",
                                        call)),
                        bridge.post("/v1/tools/echo", json("{'list':$}", list)),
                        bridge.post("/v1/tools/a__result", json("{'content':[{'type':'text','text':$}]}", list))))
                .allSatisfy(answer -> {
                    assertThat(answer.status()).isEqualTo(503);
                    assertThat(answer.body()).contains("memory");
                });
    }

    private static boolean answersStill() {
        return Web.sendAsync(Web.request("GET", bridge.url("/health"), null))
                .handle((answer, failure) -> failure == null)
                .join();
    }

    private static Stream<JsonPointer> positions(JsonNode value, JsonPointer at) {
        Stream<JsonPointer> inside = value.isArray()
                ? IntStream.range(0, value.size()).boxed().flatMap(i -> positions(value.get(i), at.appendIndex(i)))
                : value.propertyStream()
                        .flatMap(member -> positions(member.getValue(), at.appendProperty(member.getKey())));
        return Stream.concat(Stream.of(at), inside);
    }

    private static String replaced(JsonNode body, JsonPointer position, String json) {
        if (position.matches()) {
            return json;
        }
        JsonNode copy = body.deepCopy();
        if (copy.at(position.head()) instanceof ArrayNode list) {
            list.set(position.last().getMatchingIndex(), MARKER);
        } else {
            ((ObjectNode) copy.at(position.head())).put(position.last().getMatchingProperty(), MARKER);
        }
        return copy.toString().replace("\"" + MARKER + "\"", json);
    }

    /** Ends a session that the request opens, and keeps only the start of the answer. */
    private static Web.Answer send(JsonNode shape, String body) {
        String[] headers = shape.get("headers")
                .propertyStream()
                .flatMap(header -> Stream.of(
                        header.getKey(),
                        header.getValue()
                                .asString()
                                .replace("SESSION", session)
                                .replace("UNIQUE", UUID.randomUUID().toString())))
                .toArray(String[]::new);
        Web.Answer answer = Web.sendAsync(
                        Web.request("POST", bridge.url(shape.get("path").asString()), body, headers))
                .exceptionally(dropped -> new Web.Answer(0, null, dropped.toString()))
                .join();
        if (answer.status() != 0 && answer.header("Mcp-Session-Id") != null) {
            Web.send("DELETE", bridge.url("/mcp"), null, "Mcp-Session-Id", answer.header("Mcp-Session-Id"));
        }
        return new Web.Answer(
                answer.status(),
                null,
                answer.body().substring(0, Math.min(200, answer.body().length())));
    }
}
