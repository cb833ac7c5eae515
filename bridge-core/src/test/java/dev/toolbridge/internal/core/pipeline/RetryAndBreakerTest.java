package dev.toolbridge.internal.core.pipeline;

import static dev.toolbridge.internal.core.pipeline.TestTools.json;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.CallException.Kind;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.model.ToolResult;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RetryAndBreakerTest {
    private final TestTools tools = new TestTools();
    private final CatalogTool plain = tools.tool("work", "{}");

    @ParameterizedTest
    @CsvSource({
        "UNAVAILABLE, false, 3",
        "LOST, true, 3",
        "LOST, false, 1",
        "REFUSED, true, 1",
        "INSUFFICIENT_MEMORY, true, 1"
    })
    void onlyWhatIsHarmlessIsTriedAgain(Kind kind, boolean readOnly, int attempts) {
        CompletableFuture<ToolResult> call =
                tools.call(tools.tool("work", "{'retries':2,'readOnly':" + readOnly + "}"));
        for (int i = 0; i < 4; i++) {
            tools.last().fail(kind);
            tools.loop.advance(ofSeconds(1));
        }
        assertThat(tools.received).hasSize(attempts);
        assertThat(tools.ending(call)).isEqualTo(kind.name());
        assertThat(tools.loop.pendingTimers()).isZero();
    }

    @Test
    void aRetryWaitsAsLongAsTheSourceAsks() {
        tools.call(tools.tool("work", "{'retries':1}"));
        tools.last()
                .answer()
                .completeExceptionally(new CallException(Kind.UNAVAILABLE, "later", json("{'retryAfterSeconds':10}")));
        tools.loop.advance(ofSeconds(10));
        assertThat(tools.received).hasSize(1);
        tools.loop.advance(ofSeconds(1));
        assertThat(tools.received).hasSize(2);
    }

    private void failTwice(Kind kind) {
        tools.pipeline.configureBreakers(source -> new BreakerPolicy(2, ofSeconds(90)));
        for (int i = 0; i < 2; i++) {
            tools.call(plain);
            tools.last().fail(kind);
        }
    }

    @Test
    void anOpenCircuitLetsOneCallThroughAfterItsTime() {
        failTwice(Kind.LOST);
        tools.loop.advance(ofSeconds(89));
        assertThat(tools.ending(tools.call(plain))).isEqualTo("UNAVAILABLE");
        tools.loop.advance(ofSeconds(1));
        assertThat(tools.call(plain)).isNotDone();
        assertThat(tools.ending(tools.call(plain))).isEqualTo("UNAVAILABLE");
        tools.last().succeed("back");
        assertThat(List.of(tools.call(plain), tools.call(plain))).noneMatch(CompletableFuture::isDone);
    }

    @Test
    void aProbeThatFailsOpensTheCircuitAgain() {
        failTwice(Kind.TIMEOUT);
        tools.loop.advance(ofSeconds(90));
        tools.call(plain);
        tools.last().fail(Kind.LOST);
        assertThat(tools.ending(tools.call(plain))).isEqualTo("UNAVAILABLE");
    }

    @ParameterizedTest
    @CsvSource({"REFUSED", "CANCELLED", "INSUFFICIENT_MEMORY"})
    void aFailureThatIsNotTheSourcesLeavesTheCircuitClosed(Kind kind) {
        failTwice(kind);
        assertThat(tools.call(plain)).isNotDone();
    }
}
