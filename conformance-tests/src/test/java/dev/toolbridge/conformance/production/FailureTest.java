package dev.toolbridge.conformance.production;

import static dev.toolbridge.conformance.support.Jsons.json;
import static dev.toolbridge.conformance.support.TestBridge.toolCall;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Events;
import dev.toolbridge.conformance.support.ScriptedServer;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Waiting;
import dev.toolbridge.conformance.support.Web;
import java.net.http.HttpRequest;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.node.ObjectNode;

/** Retries, circuit breakers, caching and idempotency keys, against functions that count their calls. */
class FailureTest {
    private static final BlockingQueue<StubServer.Request> waiting = new LinkedBlockingQueue<>();
    private static final AtomicBoolean healthy = new AtomicBoolean();

    @AutoClose
    private static final StubServer shop = new StubServer();

    static {
        shop.on("/flaky", request -> {
                    if (calls(request.target()) < 3) {
                        request.exchange().close();
                    } else {
                        request.reply(200, "{}");
                    }
                })
                .on("/dead", request -> request.exchange().close())
                .on("/fragile", request -> {
                    if (healthy.get()) {
                        request.reply(200, "{}");
                    } else {
                        request.exchange().close();
                    }
                })
                .on(
                        "/count",
                        request -> request.reply(request.body().contains("fail") ? 400 : 200, calls(request.target())))
                .on("/busy", request -> request.with("Retry-After", "3600").reply(429, "{}"))
                .on("/slow", waiting::add);
    }

    @AutoClose
    private static final TestBridge bridge = TestBridge.serve(json(
            """
            {'functions':$,'keys':{'x':{'key':'x'},'y':{'key':'y'}},
             'tools':{'flaky_*':{'retries':3},'flaky_safe':{'idempotent':true},'busy':{'retries':3,'readOnly':true},'dead':{'retries':100,'readOnly':true,'timeout':'700ms'},
                      'count_cached':{'cacheTtl':'10m'},'count_brief':{'cacheTtl':'200ms'}}}""",
            functions(
                    "flaky_safe",
                    "flaky_write",
                    "dead",
                    "count_cached",
                    "count_brief",
                    "count_plain",
                    "slow",
                    "busy")));

    private static final String[] X = {"x-api-key", "x"};

    private static List<ObjectNode> functions(String... names) {
        return Stream.of(names)
                .map(name -> json(
                        "{'type':'function','function':{'name':$,'parameters':{'type':'object'}},'http':{'url':$}}",
                        name,
                        shop.url("/" + name)))
                .toList();
    }

    private static long calls(String path) {
        return shop.requests().stream()
                .filter(request -> request.target().equals(path))
                .count();
    }

    @Test
    void aLostCallIsRepeatedOnlyIfThatIsHarmless() {
        assertThat(bridge.call("flaky_safe", "{}", X)).isEqualTo("{}");
        assertThat(calls("/flaky_safe")).isEqualTo(3);

        assertThat(bridge.call("flaky_write", "{}", X)).startsWith("Error:");
        assertThat(calls("/flaky_write")).isOne();
    }

    @Test
    void aSourceThatAsksForALongerWaitThanTheDeadlineIsNotAskedAgain() {
        assertThat(bridge.call("busy", "{}", X)).contains("429");
        assertThat(calls("/busy")).isOne();
    }

    @Test
    void retriesShareOneDeadline() {
        assertThat(bridge.call("dead", "{}", X)).contains("timed out after 700ms");
        assertThat(calls("/dead")).isLessThan(7);
    }

    @Test
    void aWritingCallThatWasNeverSentIsRepeated() {
        try (TestBridge own = TestBridge.serve(
                json("{'mcpServers':{'a':$},'tools':{'*':{'retries':100}}}", ScriptedServer.config()))) {
            assertThat(own.call("a__crash", "{}")).startsWith("Error:");
            assertThat(own.call("a__echo", "{}")).contains("tools/call");
        }
    }

    @Test
    void aBreakerOpensForOneEndpointAndClosesWhenItRecovers() {
        try (TestBridge own = TestBridge.serve(json(
                "{'functions':$,'breakers':{'*':{'failures':2,'openFor':'3s'}}}",
                functions("fragile", "count_other")))) {
            Web.Answer answer =
                    own.post("/v1/tool-calls", List.of(toolCall("1", "fragile", "{}"), toolCall("2", "fragile", "{}")));
            assertThat(answer.body()).doesNotContain("circuit breaker");

            assertThat(own.call("fragile", "{}")).contains("circuit breaker is open");
            assertThat(calls("/fragile")).isEqualTo(2);
            assertThat(own.call("count_other", "{}")).isEqualTo("1");

            healthy.set(true);
            Waiting.soon().until(() -> own.call("fragile", "{}").equals("{}"));
            assertThat(calls("/fragile")).isEqualTo(3);
        }
    }

    @Test
    void aCachedResultIsForTheSameKeyAndArgumentsOnly() {
        String first = bridge.call("count_cached", json("{'a':1,'b':2}"), X);

        assertThat(bridge.call("count_cached", json("{'b':2,'a':1}"), X)).isEqualTo(first);
        assertThat(bridge.call("count_cached", json("{'a':1,'b':3}"), X)).isNotEqualTo(first);
        assertThat(bridge.call("count_cached", json("{'a':1,'b':2}"), "x-api-key", "y"))
                .isNotEqualTo(first);
        assertThat(bridge.call("count_cached", json("{'fail':1}"), X))
                .isNotEqualTo(bridge.call("count_cached", json("{'fail':1}"), X));
    }

    @Test
    void aCachedResultExpires() {
        String first = bridge.call("count_brief", "{}", X);

        assertThat(Waiting.soon().until(() -> bridge.call("count_brief", "{}", X), result -> !result.equals(first)))
                .isEqualTo("2");
    }

    @Test
    void aRepeatWithAnIdempotencyKeyRunsNothing() {
        ObjectNode call = toolCall("1", "count_plain", "{}");
        Web.Answer first = bridge.post("/v1/tool-calls", call, "x-api-key", "x", "Idempotency-Key", "order-1");
        Web.Answer repeat =
                bridge.post("/v1/tool-calls", call.toPrettyString(), "x-api-key", "x", "Idempotency-Key", "order-1");

        assertThat(repeat.body()).isEqualTo(first.body());
        assertThat(repeat.header("Idempotent-Replayed")).isEqualTo("true");
        assertThat(bridge.post(
                                "/v1/tool-calls",
                                toolCall("1", "count_plain", "{\"a\":1}"),
                                "x-api-key",
                                "x",
                                "Idempotency-Key",
                                "order-1")
                        .status())
                .isEqualTo(422);
        assertThat(calls("/count_plain")).isOne();
        assertThat(bridge.post("/v1/tool-calls", call, "x-api-key", "y", "Idempotency-Key", "order-1")
                        .body())
                .isNotEqualTo(first.body());
    }

    @Test
    void concurrentRepeatsGetTheFirstResultEvenIfItsCallerLeft() {
        HttpRequest request = Web.request(
                "POST",
                bridge.url("/v1/tool-calls"),
                toolCall("1", "slow", "{}"),
                "x-api-key",
                "x",
                "Idempotency-Key",
                "order-2");
        Events first = new Events(request, (type, data) -> {});
        StubServer.Request running = Waiting.next(waiting);
        List<CompletableFuture<Web.Answer>> repeats =
                Stream.generate(() -> Web.sendAsync(request)).limit(5).toList();
        first.close();
        running.reply(200, "\"once\"");

        assertThat(repeats)
                .allSatisfy(repeat -> assertThat(repeat.join().body()).contains("once"));
        assertThat(calls("/slow")).isOne();
    }
}
