package dev.toolbridge.internal.adapters.mcp.server;

import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import dev.toolbridge.internal.adapters.mcp.RpcError;
import dev.toolbridge.internal.adapters.mcp.client.FakeServer;
import dev.toolbridge.internal.core.fuzz.Choices;
import dev.toolbridge.internal.core.fuzz.Damage;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.JsonReader;
import dev.toolbridge.internal.core.text.Digests;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.provider.MethodSource;
import tools.jackson.databind.JsonNode;

/** Whatever the store holds for a task, a host gets that task or hears that it is unknown. */
class StoredTaskFuzzTest {
    private static final Damage DAMAGE = Damage.with(
            "version credential grants tools sources task taskId status statusMessage createdAt lastUpdatedAt ttlMs result error inputRequests",
            "[null,1,-1,1.5,1e400,true,'','*','failed','working','2026-01-01T00:00:00Z','+1000000000-01-01T00:00:00Z',[],{}]");

    private static JsonNode answerAfter(UnaryOperator<byte[]> change, boolean stateless) {
        InMemoryBridge bridge = new InMemoryBridge();
        FakeServer server = bridge.mount(FakeServer.handshakeEra(bridge.loop, "{'tools':{}}"));
        InMemoryBridge.Session session = bridge.openSession();
        JsonNode id =
                session.request("tools/call", "{'name':'t','task':{}}").result().at("/task/taskId");
        server.lastCall().answer("{'content':[]}");
        bridge.loop.runPending();
        String key = "task:v1:" + Digests.sha256Hex("[\"\",null," + id + "]");
        bridge.store.put(
                key, change.apply(bridge.loop.await(bridge.store.get(key)).orElseThrow()), Duration.ofHours(1));

        String params = "{'taskId':" + id + "}";
        return (stateless
                        ? bridge.stateless("tasks/get", params, "{'extensions':{'io.modelcontextprotocol/tasks':{}}}")
                        : session.request("tasks/get", params))
                .answer();
    }

    @Test
    void anEntryThatIsCutShortOrLacksItsTaskIsUnknown() {
        assertThat(answerAfter(stored -> stored, true).at("/result/status").asString())
                .isEqualTo("completed");
        assertThat(List.of(
                        answerAfter(stored -> Arrays.copyOf(stored, 20), true),
                        answerAfter(
                                stored -> Json.bytes(Json.without(JsonReader.DEFAULT.read(stored), "task")), false)))
                .allMatch(answer -> answer.at("/error/message").asString("").contains("unknown"));
    }

    @MethodSource("dev.toolbridge.internal.core.fuzz.Choices#seeds")
    @FuzzTest(maxDuration = "90s")
    void anyEntry(byte[] input) {
        Choices choices = new Choices(input);
        JsonNode answer = answerAfter(stored -> DAMAGE.apply(stored, 3, choices), choices.nextInt(2) == 0);

        assertThat(answer.has("result") || answer.at("/error/code").intValue() == RpcError.INVALID_PARAMS)
                .as("%s", answer)
                .isTrue();
    }
}
