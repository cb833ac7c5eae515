package dev.toolbridge.internal.core.pipeline;

import static dev.toolbridge.internal.core.pipeline.TestTools.as;
import static dev.toolbridge.internal.core.pipeline.TestTools.json;
import static dev.toolbridge.internal.core.pipeline.TestTools.key;
import static dev.toolbridge.internal.core.pipeline.TestTools.limitedTo;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.access.Quota;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException.Kind;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.model.ToolResult;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

/** What follows from the order of the stages. */
class StageOrderTest {
    private final TestTools tools = new TestTools(2);
    private final CallContext anyone = as(Principal.ANONYMOUS);

    @Test
    void theObserverSeesAResultBeforeItIsCapped() {
        tools.call(tools.tool("look", "{'maxResultChars':1}"), "{}", anyone.forModel());
        tools.last().succeed("whole");
        assertThat(tools.observed).containsExactly("whole");
    }

    @Test
    void aWithdrawnKeyIsObservedAndLearnsNothingOfTheLoad() {
        tools.pipeline.drain();
        tools.call(tools.tool("work", "{}"), "{}", as(key("old", Quota.UNLIMITED, () -> false)));
        assertThat(tools.observed).containsExactly("UNAUTHENTICATED");
    }

    @Test
    void aCallThatIsNotAdmittedCostsItsKeyNothing() {
        CatalogTool tool = tools.tool("work", "{}");
        tools.call(tool);
        tools.call(tool);
        CallContext limited = as(limitedTo(1, 0));
        assertThat(tools.ending(tools.call(tool, "{}", limited))).isEqualTo("OVERLOADED");
        tools.last().succeed("done");
        assertThat(tools.call(tool, "{}", limited)).isNotDone();
    }

    @Test
    void anInvalidCallCountsAgainstItsKey() {
        CatalogTool tool = tools.tool("work", "{}");
        CallContext limited = as(limitedTo(1, 0));
        tools.call(tool, "{'n':[]}", limited);
        tools.call(tool, "{}", limited);
        assertThat(tools.observed).containsExactly("INVALID_ARGUMENTS", "OVERLOADED");
    }

    @Test
    void theCacheSeesRepairedArguments() {
        CatalogTool tool = tools.tool("look", "{'cacheTtl':10}");
        tools.call(tool, "{'n':7}", anyone.forModel());
        tools.last().succeed("first");
        assertThat(tools.ending(tools.call(tool, "{'n':'7'}", anyone.forModel())))
                .isEqualTo("first");
    }

    @Test
    void aCachedResultDoesNotWaitForABusyTool() {
        CatalogTool tool = tools.tool("look", "{'cacheTtl':10,'maxConcurrent':1}");
        tools.call(tool, "{'n':1}", anyone);
        tools.last().succeed("first");
        tools.call(tool, "{'n':2}", anyone);
        assertThat(tools.ending(tools.call(tool, "{'n':1}", anyone))).isEqualTo("first");
    }

    @Test
    void theDeadlineCoversTheQueue() {
        CatalogTool tool = tools.tool("work", "{'timeout':5,'maxConcurrent':1}");
        tools.call(tool);
        CompletableFuture<ToolResult> queued = tools.call(tool);
        tools.loop.advance(ofSeconds(4));
        tools.last().succeed("done");
        tools.loop.advance(ofSeconds(1));
        assertThat(tools.ending(queued)).isEqualTo("TIMEOUT");
    }

    @Test
    void aCallKeepsItsToolsPermitBetweenAttempts() {
        CatalogTool tool = tools.tool("work", "{'retries':1,'maxConcurrent':1}");
        tools.call(tool, "{'n':1}", anyone);
        tools.call(tool, "{'n':2}", anyone);
        tools.last().fail(Kind.UNAVAILABLE);
        tools.loop.advance(ofSeconds(1));
        assertThat(tools.received)
                .extracting(TestTools.Received::arguments)
                .containsExactly(json("{'n':1}"), json("{'n':1}"));
    }

    @Test
    void theBreakerCountsEachAttempt() {
        tools.pipeline.configureBreakers(source -> new BreakerPolicy(2, ofSeconds(30)));
        CompletableFuture<ToolResult> call = tools.call(tools.tool("work", "{'retries':3}"));
        for (int i = 0; i < 4; i++) {
            tools.last().fail(Kind.UNAVAILABLE);
            tools.loop.advance(ofSeconds(1));
        }
        assertThat(tools.received).hasSize(2);
        assertThatThrownBy(() -> tools.loop.await(call)).hasMessageContaining("circuit breaker is open");
    }
}
