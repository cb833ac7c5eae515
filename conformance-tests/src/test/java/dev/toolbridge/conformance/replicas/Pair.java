package dev.toolbridge.conformance.replicas;

import static dev.toolbridge.conformance.support.Jsons.json;
import static dev.toolbridge.conformance.support.TestBridge.toolCall;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.RedisProcess;
import dev.toolbridge.conformance.support.ScriptedServer;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Waiting;
import dev.toolbridge.conformance.support.Web;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Two bridges on one Redis, each with a stdio server of its own, and with two functions in common: {@code count} answers
 * with how often it has run, and {@code wait} does not answer until {@link #release}. Each key is its own name.
 */
final class Pair implements AutoCloseable {
    final RedisProcess redis = new RedisProcess();
    final TestBridge a;
    final TestBridge b;
    final AtomicInteger runs = new AtomicInteger();
    final BlockingQueue<StubServer.Request> waiting = new LinkedBlockingQueue<>();

    private final StubServer functions = new StubServer()
            .on(
                    "/count",
                    request -> request.reply(200, "text/plain", ("run " + runs.incrementAndGet()).getBytes(UTF_8)))
            .on("/wait", waiting::add);

    Pair(Consumer<ObjectNode> adjust) {
        this(true, false, adjust);
    }

    /** Redis is not started yet, and {@link #a} is a process, which can be killed. */
    static Pair forOutages(Consumer<ObjectNode> adjust) {
        return new Pair(false, true, adjust);
    }

    private Pair(boolean redisIsUp, boolean killable, Consumer<ObjectNode> adjust) {
        ObjectNode config =
                json("""
                {'store':{'redis':$,'timeout':'10s'},'mcpServers':{'s':$},
                 'functions':[{'type':'function','function':{'name':'count'},'http':{'url':$}},
                              {'type':'function','function':{'name':'wait'},'http':{'url':$}}],
                 'keys':{'main':{'key':'main'},'other':{'key':'other'},'single':{'key':'single','maxConcurrent':1},
                         'three':{'key':'three','requestsPerMinute':3}}}""", redis.url(), ScriptedServer.config(), functions.url("/count"), functions.url("/wait"));
        adjust.accept(config);
        if (redisIsUp) {
            redis.start();
        }
        Map<String, String> verbose = Map.of("TOOLBRIDGE_LOG", "debug");
        a = killable
                ? TestBridge.fork(
                        verbose,
                        List.of(),
                        "serve",
                        "--port",
                        "0",
                        "--config",
                        Checkout.configFile(config).toString())
                : TestBridge.launch(config, verbose);
        b = TestBridge.launch(config, Map.of());
        a.awaitReady();
        b.awaitReady();
        awaitStore(redisIsUp ? "ready" : "failed");
    }

    static JsonNode store(TestBridge bridge) {
        return bridge.get("/health", "x-api-key", "main").json().path("store");
    }

    void ensureRedis() {
        redis.start();
        awaitStore("ready");
    }

    void awaitStore(String state) {
        Waiting.soon()
                .untilAsserted(() -> assertThat(alive().map(Pair::store))
                        .allMatch(store -> store.path("state").asString().equals(state)));
    }

    private Stream<TestBridge> alive() {
        return Stream.of(a, b).filter(TestBridge::isAlive);
    }

    static CompletableFuture<Web.Answer> start(TestBridge bridge, String tool, String key, String... headers) {
        String[] all =
                Stream.concat(Stream.of("x-api-key", key), Stream.of(headers)).toArray(String[]::new);
        return Web.sendAsync(Web.request("POST", bridge.url("/v1/tool-calls"), toolCall("c", tool, "{}"), all));
    }

    static Web.Answer call(TestBridge bridge, String tool, String key, String... headers) {
        return start(bridge, tool, key, headers).join();
    }

    static void release(StubServer.Request held) {
        held.reply(200, "text/plain", "released".getBytes(UTF_8));
    }

    @Override
    public void close() {
        try (redis;
                functions) {
            alive().forEach(TestBridge::close);
            assertThat(a.log() + b.log()).doesNotContain("s3cret", "already closed");
        }
    }
}
