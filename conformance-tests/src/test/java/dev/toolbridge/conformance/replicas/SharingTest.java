package dev.toolbridge.conformance.replicas;

import static dev.toolbridge.conformance.replicas.RoamingHost.FORM;
import static dev.toolbridge.conformance.replicas.RoamingHost.accept;
import static dev.toolbridge.conformance.support.Jsons.json;
import static dev.toolbridge.conformance.support.Jsons.pluck;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Events;
import dev.toolbridge.conformance.support.Host;
import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Waiting;
import dev.toolbridge.conformance.support.Web;
import io.modelcontextprotocol.client.McpClient;
import io.modelcontextprotocol.client.McpSyncClient;
import io.modelcontextprotocol.client.transport.HttpClientSseClientTransport;
import io.modelcontextprotocol.client.transport.HttpClientStreamableHttpTransport;
import io.modelcontextprotocol.spec.McpClientTransport;
import io.modelcontextprotocol.spec.McpSchema;
import java.net.http.HttpRequest;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Two bridge processes behave as one. */
class SharingTest {
    private static final ObjectNode NOTHING = json("{}");

    @AutoClose
    private static final StubServer remote = Upstreams.handshakeEra();

    @AutoClose
    private static final StubServer stateless = Upstreams.statelessEra();

    @AutoClose
    private static final Pair pair = new Pair(config -> config.withObject("/mcpServers")
            .setAll(json(
                    "{'own':{'url':$,'isolation':'session'},'new':{'url':$}}",
                    remote.url("/mcp"),
                    stateless.url("/mcp"))));

    private final TestBridge a = pair.a;
    private final TestBridge b = pair.b;

    @Test
    void aRateLimit() {
        assertThat(Stream.of(a, b, a, b, a)
                        .map(bridge -> Pair.call(bridge, "count", "three").status()))
                .containsExactly(200, 200, 200, 429, 429);
    }

    @Test
    void aConcurrencyLimit() {
        CompletableFuture<Web.Answer> running = Pair.start(a, "wait", "single");
        StubServer.Request held = Waiting.next(pair.waiting);
        assertThat(Pair.call(b, "count", "single").status()).isEqualTo(429);
        Pair.release(held);
        assertThat(running.join().status()).isEqualTo(200);
        Waiting.soon().until(() -> Pair.call(b, "count", "single").status() == 200);
    }

    @Test
    void anIdempotencyKeyEvenWhileTheFirstRequestRuns() {
        CompletableFuture<Web.Answer> first = Pair.start(a, "wait", "main", "Idempotency-Key", "k");
        StubServer.Request held = Waiting.next(pair.waiting);
        CompletableFuture<Web.Answer> repeat = Pair.start(b, "wait", "main", "Idempotency-Key", "k");
        assertThat(Pair.call(b, "count", "main", "Idempotency-Key", "k").status())
                .isEqualTo(422);
        Pair.release(held);
        assertThat(repeat.join().body())
                .contains("released")
                .isEqualTo(first.join().body());
        assertThat(repeat.join().header("Idempotent-Replayed")).isEqualTo("true");
        assertThat(pair.waiting).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"http", "sse"})
    void theOfficialClientIsAskedAndAnswersThroughRoundRobin(String name) {
        try (RoundRobin proxy = new RoundRobin(a, b)) {
            HttpRequest.Builder keyed = HttpRequest.newBuilder().header("x-api-key", "main");
            McpClientTransport transport = name.equals("http")
                    ? HttpClientStreamableHttpTransport.builder(proxy.url(""))
                            .requestBuilder(keyed)
                            .build()
                    : HttpClientSseClientTransport.builder(proxy.url(""))
                            .requestBuilder(keyed)
                            .build();
            try (McpSyncClient client = McpClient.sync(transport)
                    .requestTimeout(Waiting.TIMEOUT)
                    .initializationTimeout(Waiting.TIMEOUT)
                    .capabilities(
                            McpSchema.ClientCapabilities.builder().elicitation().build())
                    .elicitation(form -> new McpSchema.ElicitResult(
                            McpSchema.ElicitResult.Action.ACCEPT, Map.of("word", "certainly")))
                    .build()) {
                client.initialize();
                // Three requests a round, so that each replica gets to ask.
                for (int round = 0; round < 2; round++) {
                    assertThat(client.listTools().tools())
                            .extracting(McpSchema.Tool::name)
                            .contains("count");
                    McpSchema.CallToolResult result = client.callTool(McpSchema.CallToolRequest.builder("s__ask")
                            .arguments(Map.of("method", FORM.get("method"), "params", FORM.get("params")))
                            .build());
                    assertThat(result.content().toString()).contains("certainly");
                }
            }
        }
    }

    @Test
    void aSessionKeepsItsRevisionScopeAndOwner() {
        try (RoamingHost host = new RoamingHost(a, "2025-06-18", "X-Toolbridge-Tools", "count")) {
            assertThat(host.ping(b, "x-api-key", "other")).isEqualTo(404);
            assertThat(b.post(
                                    "/servers/s/mcp",
                                    Host.message(1, "ping", NOTHING),
                                    "x-api-key",
                                    "main",
                                    "Mcp-Session-Id",
                                    host.session())
                            .status())
                    .isEqualTo(404);
            assertThat(host.ping(b, "Mcp-Session-Id", "made-up")).isEqualTo(404);

            Events batch = host.open(b, "POST", List.of(Host.message(9, "ping", NOTHING)));
            assertThat(batch.status()).isEqualTo(400);
            Waiting.soon().until(() -> batch.lines().toString().contains("Revision 2025-06-18 has no batches"));
            assertThat(pluck(host.request(b, "tools/list", NOTHING).at("/result/tools"), "name"))
                    .containsExactly("count");
            assertThat(pair.redis.command("KEYS *"))
                    .contains("toolbridge:session:v1:")
                    .doesNotContain(host.session());
        }
    }

    @Test
    void callsInASessionCostNoCommands() {
        try (RoamingHost host = new RoamingHost(a)) {
            host.ping(b);
            long before = commandsSoFar();
            for (int i = 0; i < 100; i++) {
                assertThat(host.ping(i % 2 == 0 ? a : b)).isEqualTo(200);
            }
            assertThat(pair.redis.command("INFO commandstats")).contains("cmdstat_eval");
            assertThat(commandsSoFar() - before).isLessThan(50);
        }
    }

    private static long commandsSoFar() {
        return Pattern.compile("cmdstat_(?:eval|publish):calls=(\\d+)")
                .matcher(pair.redis.command("INFO commandstats"))
                .results()
                .mapToLong(found -> Long.parseLong(found.group(1)))
                .sum();
    }

    @Test
    void answersFindTheirQuestionsWhateverTheirSize() {
        String large = "x".repeat(300_000);
        try (RoamingHost host = new RoamingHost(a)) {
            int onA = host.startCall(a, "s__ask", FORM);
            JsonNode fromA = host.take("elicitation/create");
            int onB = host.startCall(b, "s__ask", FORM);
            JsonNode fromB = host.take("elicitation/create");
            assertThat(fromA.get("id")).isNotEqualTo(fromB.get("id"));

            assertThat(host.reply(b, fromA, accept("for a"))).isEqualTo(202);
            assertThat(host.reply(a, fromB, accept(large))).isEqualTo(202);
            assertThat(Host.text(host.answerTo(onA))).contains("for a");
            assertThat(Host.text(host.answerTo(onB))).contains(large);
        }
    }

    @Test
    void aChangeOfRootsReachesTheServerOfTheOtherReplica() {
        try (RoamingHost host = new RoamingHost(a)) {
            host.call(a, "own__echo", NOTHING);
            assertThat(host.notify(b, "notifications/roots/list_changed", NOTHING))
                    .isEqualTo(202);
            Waiting.soon()
                    .until(() -> remote.requests().stream()
                            .anyMatch(sent -> sent.body().contains("roots/list_changed")));
        }
    }

    @Test
    void aCancellationFindsItsCallAndADeleteEndsTheSessionEverywhere() {
        try (RoamingHost host = new RoamingHost(a)) {
            int cancelled = host.startCall(a, "wait", NOTHING);
            Waiting.next(pair.waiting);
            host.notify(b, "notifications/cancelled", json("{'requestId':$}", cancelled));
            Waiting.soon().until(() -> callsInFlight(a) == 0);

            host.startCall(a, "wait", NOTHING);
            Waiting.next(pair.waiting);
            assertThat(host.open(b, "DELETE", null).status()).isEqualTo(200);
            Waiting.soon().until(() -> callsInFlight(a) == 0);
            assertThat(List.of(host.ping(a), host.ping(b))).containsOnly(404);
        }
    }

    private static int callsInFlight(TestBridge bridge) {
        return bridge.get("/health", "x-api-key", "main")
                .json()
                .path("callsInFlight")
                .intValue();
    }

    @Test
    void theLogLevelAndSubscriptionsHoldOnBothAndUpdatesFindTheStream() {
        try (RoamingHost host = new RoamingHost(a)) {
            Events stream = host.open(a, "GET", null);
            assertThat(stream.status()).isEqualTo(200);
            host.ping(b);
            host.request(a, "logging/setLevel", json("{'level':'debug'}"));
            String uri = host.request(b, "resources/list", NOTHING)
                    .at("/result/resources/0/uri")
                    .asString();
            assertThat(host.request(a, "resources/subscribe", json("{'uri':$}", uri))
                            .has("result"))
                    .isTrue();
            Waiting.soon().until(() -> subscriptions(host, b) == 1);

            host.call(b, "s__log", NOTHING);
            assertThat(host.take("notifications/message").at("/params/level").asString())
                    .isEqualTo("debug");
            host.call(b, "s__touch", NOTHING);
            assertThat(host.take("notifications/resources/updated")
                            .at("/params/uri")
                            .asString())
                    .isEqualTo(uri);

            assertThat(host.open(b, "GET", null, "Last-Event-ID", stream.ids().get(0))
                            .status())
                    .isEqualTo(200);
            Waiting.soon().until(stream::hasEnded);
            host.call(a, "s__touch", NOTHING);
            host.take("notifications/resources/updated");

            host.request(b, "resources/unsubscribe", json("{'uri':$}", uri));
            Waiting.soon().until(() -> subscriptions(host, a) == 0);
        }
    }

    private static int subscriptions(RoamingHost host, TestBridge bridge) {
        return Jsons.parse(host.call(bridge, "s__state", NOTHING))
                .path("subscriptions")
                .size();
    }

    @Test
    void aStreamIsResumedOnlyWhereItWasOpened() {
        try (RoamingHost host = new RoamingHost(a)) {
            ObjectNode ask = json("{'name':'s__ask','arguments':$}", FORM);
            Events stream = host.open(a, "POST", Host.message(77, "tools/call", ask));
            JsonNode question = host.take("elicitation/create");
            Events refused =
                    host.open(b, "GET", null, "Last-Event-ID", stream.ids().get(1));
            assertThat(refused.status()).isEqualTo(410);
            Waiting.soon().until(() -> refused.lines().toString().contains("another replica"));
            assertThat(host.open(a, "GET", null, "Last-Event-ID", stream.ids().get(1))
                            .status())
                    .isEqualTo(200);
            host.reply(b, question, accept("resumed"));
            assertThat(Host.text(host.answerTo(77))).contains("resumed");
        }
    }

    @Test
    void postsToAnSseSessionAreOnlyItsOwnersAndOnlyWhileItLasts() {
        BlockingQueue<String> heard = new LinkedBlockingQueue<>();
        ObjectNode ping = Host.message(5, "ping", NOTHING);
        Events stream = new Events(
                Web.request("GET", a.url("/sse"), null, "x-api-key", "main"), (type, data) -> heard.add(data));
        String path = Waiting.next(heard);
        assertThat(b.post(path, ping, "x-api-key", "other").status()).isEqualTo(404);
        assertThat(b.post(path, NOTHING, "x-api-key", "main").status()).isEqualTo(400);
        assertThat(b.post(path, ping, "x-api-key", "main").status()).isEqualTo(202);
        assertThat(Jsons.parse(Waiting.next(heard)).path("id").intValue()).isEqualTo(5);
        stream.close();
        Waiting.soon().until(() -> b.post(path, ping, "x-api-key", "main").status() == 404);
    }

    @Test
    void aParkedCallIsRefusedClearlyElsewhereAndStillWaitsWhereItIs() {
        ObjectNode retry = answered(a, "s__ask");
        assertThat(callStateless(b, retry).at("/error/message").asString()).contains("waits on another replica");
        assertThat(Host.text(callStateless(a, retry))).contains("back");
    }

    @Test
    void aStatelessServersCallGoesOnAnywhere() {
        assertThat(Host.text(callStateless(b, answered(a, "new__ask")))).isEqualTo("half done");
    }

    /** Makes a stateless call, and returns the retry that answers its question. */
    private static ObjectNode answered(TestBridge bridge, String tool) {
        ObjectNode call = Host.stateless(json("{'name':$,'arguments':$}", tool, FORM), json("{'elicitation':{}}"));
        JsonNode asked = callStateless(bridge, call).get("result");
        return call.setAll(json(
                "{'inputResponses':{$:$},'requestState':$}",
                asked.path("inputRequests").propertyNames().iterator().next(),
                accept("back"),
                asked.get("requestState")));
    }

    private static JsonNode callStateless(TestBridge bridge, ObjectNode params) {
        try (Host host = Host.connect(bridge.url(""), Host.Transport.HTTP, "x-api-key", "main")) {
            return host.request("tools/call", params);
        }
    }
}
