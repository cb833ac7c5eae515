package dev.toolbridge.internal.core.pipeline;

import static dev.toolbridge.internal.core.pipeline.TestTools.as;
import static dev.toolbridge.internal.core.pipeline.TestTools.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException.Kind;
import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.model.ToolResult;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ConcurrencyStageTest {
    private final TestTools tools = new TestTools();

    private List<CompletableFuture<ToolResult>> start(CatalogTool tool, int count) {
        return IntStream.range(0, count)
                .mapToObj(n -> tools.call(tool, "{'n':" + n + "}", as(Principal.ANONYMOUS)))
                .toList();
    }

    private long running() {
        tools.loop.runPending();
        return tools.received.stream().filter(call -> !call.answer().isDone()).count();
    }

    @Test
    void callsWaitInOrderInABoundedQueue() {
        List<CompletableFuture<ToolResult>> calls = start(tools.tool("work", "{'maxConcurrent':1,'maxQueued':2}"), 4);
        assertThat(tools.ending(calls.get(3))).isEqualTo("OVERLOADED");
        for (int n = 0; n < 3; n++) {
            assertThat(running()).isOne();
            assertThat(tools.last().arguments().get("n").intValue()).isEqualTo(n);
            tools.last().fail(Kind.LOST);
        }
        assertThat(running()).isZero();
    }

    @Test
    void aCallThatIsCancelledLeavesTheQueue() {
        CatalogTool tool = tools.tool("work", "{'maxConcurrent':1,'maxQueued':1}");
        tools.call(tool);
        CallContext leaving = as(Principal.ANONYMOUS);
        tools.call(tool, "{'n':1}", leaving);
        leaving.cancellation().cancel("gone");
        tools.call(tool, "{'n':2}", as(Principal.ANONYMOUS));
        tools.last().succeed("done");
        assertThat(tools.last().arguments()).isEqualTo(json("{'n':2}"));
    }

    @Test
    void aLoweredLimitHoldsForCallsThatAreAlreadyWaiting() {
        start(tools.tool("work", "{'maxConcurrent':4}"), 10);
        tools.pipeline.configureLimits(new Catalog(List.of(tools.tool("work", "{'maxConcurrent':1}"))));
        List.copyOf(tools.received).forEach(call -> call.succeed("done"));
        assertThat(running()).isOne();
        tools.last().succeed("done");
        assertThat(running()).isOne();
    }

    @Test
    void aRaisedOrRemovedLimitLetsWaitingCallsRun() {
        start(tools.tool("work", "{'maxConcurrent':1}"), 5);
        tools.pipeline.configureLimits(new Catalog(List.of(tools.tool("work", "{'maxConcurrent':3}"))));
        assertThat(running()).isEqualTo(3);
        tools.pipeline.configureLimits(new Catalog(List.of(tools.tool("work", "{}"))));
        assertThat(running()).isEqualTo(5);
    }
}
