package dev.toolbridge.internal.core.pipeline;

import static dev.toolbridge.internal.core.pipeline.TestTools.as;
import static dev.toolbridge.internal.core.pipeline.TestTools.json;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.memory.MemoryBudget;
import dev.toolbridge.internal.core.model.ToolResult;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class ValidationStageTest {
    private final TestTools tools = new TestTools();
    private final CatalogTool tool = tools.tool("work", "{}");
    private final CallContext host = as(Principal.ANONYMOUS);

    @Test
    void aHostsWrongArgumentIsRefusedAndAModelsIsRepaired() {
        assertThatThrownBy(() -> tools.loop.await(tools.call(tool, "{'n':'7'}", host)))
                .hasMessageStartingWith("Invalid arguments for work");
        tools.call(tool, "{'n':'7'}", host.forModel());
        assertThat(tools.received)
                .singleElement()
                .extracting(TestTools.Received::arguments)
                .isEqualTo(json("{'n':7}"));
    }

    @Test
    void aHostMayWriteNullForAnArgumentThatItLeavesOut() {
        tools.call(tool, "{'n':null}", host);
        assertThat(tools.last().arguments()).isEqualTo(json("{}"));
    }

    @Test
    void smallArgumentsAreCheckedOnTheLoopAndLargeOnesOffIt() {
        tools.loop.holdOffloaded();
        tools.call(tool, "{'n':1}", host);
        tools.call(tool, "{'list':[" + "1,".repeat(10_000) + "1]}", host);
        assertThat(tools.received).hasSize(1);
        tools.loop.releaseOffloaded();
        assertThat(tools.received).hasSize(2);
    }

    @Test
    void aCallThatIsCancelledWhileItIsCheckedNeverRuns() {
        tools.loop.holdOffloaded();
        CompletableFuture<ToolResult> call = tools.call(tool, "{'list':[" + "1,".repeat(10_000) + "1]}", host);
        host.cancellation().cancel("gone");
        tools.loop.releaseOffloaded();
        assertThat(tools.ending(call)).isEqualTo("CANCELLED");
        assertThat(tools.received).isEmpty();
    }

    @Test
    void jsonInsideAStringIsReservedBeforeItIsParsed() {
        CallContext model = host.forModel().withMemory(new MemoryBudget(1_000_000).open("", false));
        assertThat(tools.ending(tools.call(tool, "{'list':'[" + "{},".repeat(10_000) + "{}]'}", model)))
                .isEqualTo("INSUFFICIENT_MEMORY");
        tools.call(tool, "{'list':'[" + "{},".repeat(1_000) + "{}]'}", model);
        assertThat(tools.last().arguments().get("list")).hasSize(1_001);
    }
}
