package dev.toolbridge.conformance.replicas;

import static dev.toolbridge.conformance.support.Jsons.json;
import static dev.toolbridge.conformance.support.Jsons.pluck;
import static dev.toolbridge.conformance.support.Waiting.soon;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Events;
import dev.toolbridge.conformance.support.Host;
import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Waiting;
import dev.toolbridge.conformance.support.Web;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Supplier;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Tasks, keys and shares across replicas. */
class SharedRightsTest {
    private static final JsonNode TAKES_TASKS = json("{'extensions':{'io.modelcontextprotocol/tasks':{}}}");

    @AutoClose
    private static final Pair pair =
            new Pair(config -> config.withObject("/store").put("maxMbPerKey", 1));

    private static JsonNode request(TestBridge replica, String key, String method, ObjectNode params) {
        try (Host host = Host.connect(replica.url(""), Host.Transport.HTTP, "x-api-key", key)) {
            return host.request(method, Host.stateless(params, TAKES_TASKS));
        }
    }

    private static ObjectNode startTask() {
        return json(
                "{'taskId':$}",
                request(pair.a, "main", "tools/call", json("{'name':'wait'}")).at("/result/taskId"));
    }

    private static JsonNode awaitStatus(TestBridge replica, ObjectNode task, String status) {
        return soon().until(
                        () -> request(replica, "main", "tasks/get", task).path("result"),
                        state -> state.path("status").asString("").equals(status));
    }

    @Test
    void anyReplicaAnswersForATaskButOnlyToItsKey() {
        ObjectNode task = startTask();
        assertThat(request(pair.b, "main", "tasks/get", task)
                        .at("/result/status")
                        .asString())
                .isEqualTo("working");
        assertThat(request(pair.b, "other", "tasks/get", task).at("/error/code").intValue())
                .isEqualTo(-32602);
        Pair.release(Waiting.next(pair.waiting));
        assertThat(Host.text(awaitStatus(pair.b, task, "completed"))).isEqualTo("released");

        ObjectNode unwanted = startTask();
        StubServer.Request held = Waiting.next(pair.waiting);
        request(pair.b, "main", "tasks/cancel", unwanted);
        awaitStatus(pair.a, unwanted, "cancelled");
        held.exchange().close();
    }

    @Test
    void aSessionsTaskIsAwaitedAndCancelledOnAnotherReplica() {
        String session = openSession();
        String[] headers = {"x-api-key", "main", "Mcp-Session-Id", session, "Accept", "application/json"};
        Supplier<ObjectNode> start = () -> json(
                "{'taskId':$}",
                pair.a
                        .post("/mcp", Host.message(2, "tools/call", json("{'name':'wait','task':{}}")), headers)
                        .json()
                        .at("/result/task/taskId"));

        CompletableFuture<Web.Answer> result = Web.sendAsync(
                Web.request("POST", pair.b.url("/mcp"), Host.message(3, "tasks/result", start.get()), headers));
        Pair.release(Waiting.next(pair.waiting));
        assertThat(Host.text(Waiting.result(result).json())).isEqualTo("released");

        ObjectNode unwanted = start.get();
        StubServer.Request held = Waiting.next(pair.waiting);
        assertThat(pair.b
                        .post("/mcp", Host.message(4, "tasks/cancel", unwanted), headers)
                        .json()
                        .at("/result/status")
                        .asString())
                .isEqualTo("cancelled");
        held.exchange().close();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
  {'key':'main'}                   | 200
  {'key':'new'}                    | 404
  {'key':'main','tools':['count']} | 404""")
    void aStoredSessionEndsWithItsKeysSecretOrGrants(String key, int status) {
        String session = openSession();

        try (TestBridge later = TestBridge.serve(
                json("{'store':{'redis':$,'timeout':'10s'},'keys':{'main':$}}", pair.redis.url(), json(key)))) {
            assertThat(later.post(
                                    "/mcp",
                                    Host.message(2, "ping", json("{}")),
                                    "x-api-key",
                                    json(key).path("key").asString(),
                                    "Mcp-Session-Id",
                                    session)
                            .status())
                    .isEqualTo(status);
        }
    }

    @Test
    void aPostThatAnotherReplicaTakesHasItsOwnScope() {
        BlockingQueue<String> events = new LinkedBlockingQueue<>();
        try (Events stream = new Events(
                Web.request("GET", pair.a.url("/sse"), null, "x-api-key", "main"), (type, data) -> events.add(data))) {
            assertThat(stream.status()).isEqualTo(200);
            pair.b.post(
                    Waiting.next(events),
                    Host.message(1, "tools/list", json("{}")),
                    "x-api-key",
                    "main",
                    "X-Toolbridge-Tools",
                    "count");

            assertThat(pluck(Jsons.parse(Waiting.next(events)).at("/result/tools"), "name"))
                    .containsExactly("count");
        }
    }

    @Test
    void aKeyThatHasStoredItsShareIsRefusedBeforeAnythingRuns() {
        pair.a.call("s__big", json("{'size':1100000}"), "x-api-key", "single", "Idempotency-Key", "large");
        int runs = pair.runs.get();

        Web.Answer refused = Pair.call(pair.b, "count", "single", "Idempotency-Key", "next");
        assertThat(refused.status()).isEqualTo(429);
        assertThat(refused.body()).contains("store.maxMbPerKey");
        assertThat(pair.runs).hasValue(runs);
        assertThat(Pair.call(pair.b, "count", "other", "Idempotency-Key", "next")
                        .status())
                .isEqualTo(200);
    }

    private String openSession() {
        return pair.a
                .post(
                        "/mcp",
                        Host.message(1, "initialize", json("{'protocolVersion':'2025-11-25'}")),
                        "x-api-key",
                        "main")
                .header("Mcp-Session-Id");
    }
}
