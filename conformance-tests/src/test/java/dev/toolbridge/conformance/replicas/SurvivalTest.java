package dev.toolbridge.conformance.replicas;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Host;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Waiting;
import dev.toolbridge.conformance.support.Web;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import tools.jackson.databind.JsonNode;

/** Two bridges start without their Redis, get it, see it restart, and then one of them is killed. */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class SurvivalTest {
    @AutoClose
    private static final Pair pair =
            Pair.forOutages(config -> config.withObject("/store").put("leaseTimeout", "5s"));

    private final TestBridge a = pair.a;
    private final TestBridge b = pair.b;

    @Test
    @Order(1)
    void withRedisDownFromTheStartEachGoesOnAlone() {
        assertThat(Pair.store(a).path("error").asString()).contains("refused");
        assertThat(a.get("/health").json()).isEqualTo(json("{'status':'ok'}"));
        assertThat(Stream.of(a, a, a, a, b)
                        .map(bridge -> Pair.call(bridge, "count", "three").status()))
                .containsExactly(200, 200, 200, 429, 200);

        int runs = pair.runs.get();
        Web.Answer refused = Pair.call(a, "count", "main", "Idempotency-Key", "early");
        assertThat(refused.status()).isEqualTo(503);
        assertThat(refused.header("Retry-After")).isNotNull();
        assertThat(refused.body()).contains("Redis cannot be reached");
        assertThat(pair.runs).hasValue(runs);

        try (RoamingHost host = new RoamingHost(a)) {
            assertThat(host.call(a, "count", json("{}"))).startsWith("run ");
            assertThat(host.ping(b)).isEqualTo(503);

            pair.ensureRedis();
            Waiting.soon().until(() -> host.ping(b) == 200);
        }
        assertThat(Pair.call(a, "count", "main", "Idempotency-Key", "early").status())
                .isEqualTo(200);
    }

    @Test
    @Order(2)
    void sessionsLeasesAndRelayingOutliveARestartThatEmptiesRedis() {
        pair.ensureRedis();
        try (RoamingHost known = new RoamingHost(a);
                RoamingHost unknown = new RoamingHost(a)) {
            int asking = known.startCall(b, "s__ask", RoamingHost.FORM);
            JsonNode question = known.take("elicitation/create");
            CompletableFuture<Web.Answer> running = Pair.start(a, "wait", "single");
            StubServer.Request held = Waiting.next(pair.waiting);

            pair.redis.close();
            pair.awaitStore("failed");
            assertThat(List.of(known.ping(a), known.ping(b))).containsOnly(200);
            assertThat(known.reply(a, question, RoamingHost.accept("too soon"))).isEqualTo(503);
            assertThat(Pair.call(a, "count", "single").status()).isEqualTo(429);

            pair.ensureRedis();
            Waiting.soon().until(() -> unknown.ping(b) == 200);
            assertThat(Pair.call(b, "count", "single").status()).isEqualTo(429);
            assertThat(known.reply(a, question, RoamingHost.accept("at last"))).isEqualTo(202);
            assertThat(Host.text(known.answerTo(asking))).contains("at last");
            Pair.release(held);
            assertThat(running.join().status()).isEqualTo(200);
        }
    }

    @Test
    @Order(3)
    void anAnswerGivenDuringAnOutageIsReplayedAfterIt() {
        pair.ensureRedis();
        CompletableFuture<Web.Answer> running = Pair.start(a, "wait", "main", "Idempotency-Key", "midway");
        StubServer.Request held = Waiting.next(pair.waiting);
        pair.redis.close();
        pair.awaitStore("failed");
        Pair.release(held);
        assertThat(running.join().body()).contains("released");

        pair.ensureRedis();
        assertThat(Pair.start(b, "wait", "main", "Idempotency-Key", "midway"))
                .succeedsWithin(Duration.ofSeconds(30))
                .extracting(Web.Answer::body)
                .isEqualTo(running.join().body());
        assertThat(pair.waiting).isEmpty();
    }

    @Test
    @Order(4)
    void theOtherCarriesOnWhenOneIsKilled() {
        pair.ensureRedis();
        try (RoamingHost host = new RoamingHost(a)) {
            String first =
                    Pair.call(a, "count", "main", "Idempotency-Key", "done").body();
            Pair.start(a, "wait", "single", "Idempotency-Key", "cut short");
            Waiting.next(pair.waiting);
            assertThat(Pair.call(b, "count", "single").status()).isEqualTo(429);

            a.process().destroyForcibly().onExit().join();

            assertThat(Pair.call(b, "count", "main", "Idempotency-Key", "done").body())
                    .isEqualTo(first);
            assertThat(host.call(b, "count", json("{}"))).startsWith("run ");
            Waiting.soon().until(() -> Pair.call(b, "count", "single").status() == 200);
            assertThat(Pair.call(b, "wait", "single", "Idempotency-Key", "cut short")
                            .status())
                    .isEqualTo(409);
            assertThat(pair.waiting).isEmpty();
        }
    }
}
