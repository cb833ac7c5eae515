package dev.toolbridge.conformance;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.toolbridge.Toolbridge;
import dev.toolbridge.conformance.support.Host;
import dev.toolbridge.function.ToolException;
import io.netty.util.LeakPresenceDetector;
import java.io.IOException;
import java.math.BigInteger;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Isolated;
import tools.jackson.databind.JsonNode;

/** Java functions, through the public API alone. */
@Isolated("Its count of buffers is that of the whole JVM")
class EmbeddingTest {
    private static final String NUMBERS =
            "{\"type\":\"object\",\"properties\":{\"a\":{\"type\":\"integer\"},\"b\":{\"type\":\"integer\"}},\"required\":[\"a\",\"b\"]}";

    record Sum(BigInteger sum) {}

    private final CompletableFuture<Boolean> sawCancellation = new CompletableFuture<>();

    private final Toolbridge bridge = Toolbridge.builder()
            .port(0)
            .function(
                    "add",
                    "Adds.",
                    NUMBERS,
                    call -> new Sum(call.arguments()
                            .get("a")
                            .bigIntegerValue()
                            .add(call.arguments().get("b").bigIntegerValue())))
            .function("later", "Answers in a future.", "{}", call -> CompletableFuture.supplyAsync(() -> "at last"))
            .function("refuse", "Fails for the model.", "{}", call -> {
                throw new ToolException("Try a smaller one");
            })
            .function("crash", "Fails with a secret.", "{}", call -> {
                throw new IOException("password=hush");
            })
            .function("block", "Waits to be cancelled.", "{}", call -> {
                call.reportProgress(1, 3, "started");
                try {
                    new CountDownLatch(1).await();
                } finally {
                    sawCancellation.complete(call.isCancelled());
                }
                return null;
            })
            .start();

    private final Host host =
            Host.connect(bridge.uri(), Host.Transport.WEBSOCKET).initialized();

    @AfterEach
    void closesWithoutALeak() {
        host.close();
        bridge.close();
        LeakPresenceDetector.check();
    }

    @Test
    void resultsBecomeTextAndStructuredContent() {
        JsonNode result = host.call("add", json("{'a':99999999999999999999,'b':1}"));
        assertThat(Host.text(result)).isEqualTo("{\"sum\":100000000000000000000}");
        assertThat(result.at("/structuredContent/sum").asString()).isEqualTo("100000000000000000000");
        assertThat(Host.text(host.call("later", json("{}")))).isEqualTo("at last");
    }

    @Test
    void onlyAMessageMeantForTheModelLeavesTheProcess() {
        assertThat(Host.text(host.call("add", json("{'a':1}")))).contains("b", "required");
        assertThat(Host.text(host.call("refuse", json("{}")))).isEqualTo("Try a smaller one");
        assertThat(Host.text(host.call("crash", json("{}"))))
                .contains("IOException")
                .doesNotContain("hush");
    }

    @Test
    void aBlockedFunctionHoldsUpNobodyAndIsInterruptedOnCancellation() {
        int id = host.start("tools/call", json("{'name':'block','_meta':{'progressToken':7}}"));
        assertThat(host.take("notifications/progress").get("params"))
                .isEqualTo(json("{'progressToken':7,'progress':1,'total':3,'message':'started'}"));
        assertThat(Host.text(host.call("later", json("{}")))).isEqualTo("at last");
        host.notify("notifications/cancelled", json("{'requestId':$}", id));
        assertThat(sawCancellation.join()).isTrue();
    }

    @Test
    void theBuilderRefusesBadValuesAtOnce() {
        assertThatThrownBy(() -> Toolbridge.builder().function("f", "", "{\"type\":", call -> ""))
                .hasMessageContaining("schema of f");
        assertThatThrownBy(() ->
                        Toolbridge.builder().function("f", "", "{}", call -> "").function("f", "", "{}", call -> ""))
                .hasMessageContaining("Two functions");
        assertThatThrownBy(() -> Toolbridge.builder().port(70_000)).hasMessageContaining("0 to 65535");
    }
}
