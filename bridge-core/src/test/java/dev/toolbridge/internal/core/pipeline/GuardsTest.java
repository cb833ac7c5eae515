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
import dev.toolbridge.internal.core.memory.MemoryBudget;
import dev.toolbridge.internal.core.memory.Reservation;
import dev.toolbridge.internal.core.model.ToolResult;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The stages that decide whether a call may run at all: credentials, admission, deadline, quota and memory. */
class GuardsTest {
    private final TestTools tools = new TestTools(4);
    private final CatalogTool tool = tools.tool("work", "{'timeout':5}");

    @Test
    void aKeyThatWasWithdrawnIsRefused() {
        assertThat(tools.ending(tools.call(tool, "{}", as(key("old", Quota.UNLIMITED, () -> false)))))
                .isEqualTo("UNAUTHENTICATED");
        assertThat(tools.received).isEmpty();
    }

    @Test
    void aLoneCallerMayHaveEveryPermit() {
        Stream.generate(() -> tools.call(tool))
                .limit(4)
                .forEach(call -> assertThat(call).isNotDone());
        assertThat(tools.ending(tools.call(tool))).isEqualTo("OVERLOADED");
        tools.last().succeed("done");
        assertThat(tools.call(tool)).isNotDone();
        assertThat(tools.pipeline.inFlight()).isEqualTo(4);
    }

    @Test
    void oneOfTwoKeysLeavesTheOtherItsShareOfTheCallsInFlight() {
        for (int i = 0; i < 3; i++) {
            assertThat(tools.call(tool, "{}", as(key("noisy")))).isNotDone();
        }
        assertThatThrownBy(() -> tools.loop.await(tools.call(tool, "{}", as(key("noisy")))))
                .hasMessageContaining("share");
        assertThat(tools.call(tool, "{}", as(key("quiet")))).isNotDone();
    }

    @Test
    void drainingRefusesNewCallsAndEndsWithTheLastOne() {
        tools.call(tool);
        CompletableFuture<?> drained = tools.pipeline.drain();
        CompletableFuture<?> idle = tools.pipeline.whenIdle(tools);
        assertThat(tools.ending(tools.call(tool))).isEqualTo("UNAVAILABLE");
        assertThat(List.of(drained, idle)).noneMatch(CompletableFuture::isDone);
        tools.last().succeed("done");
        assertThat(List.of(drained, idle)).allMatch(CompletableFuture::isDone);
    }

    @Test
    void aSourceIsNotIdleBetweenTheCallsOfASeries() {
        CompletableFuture<String> series = new CompletableFuture<>();
        tools.pipeline.inSeries(() -> series);
        CompletableFuture<?> idle = tools.pipeline.whenIdle(tools);
        assertThat(idle).isNotDone();
        series.complete("over");
        assertThat(idle).isDone();
    }

    @Test
    void aCallPastItsDeadlineIsCancelledAtTheSourceAndFreesItsPermit() {
        CompletableFuture<ToolResult> call = tools.call(tool);
        tools.loop.advance(ofSeconds(5));
        assertThat(tools.ending(call)).isEqualTo("TIMEOUT");
        assertThat(tools.last().context().cancellation().cause()).isNotNull();
        assertThat(tools.pipeline.inFlight()).isZero();
    }

    @Test
    void theRateStartsAgainAfterAMinute() {
        CallContext context = as(limitedTo(1, 0));
        tools.call(tool, "{}", context);
        tools.last().succeed("done");
        tools.loop.advance(ofSeconds(45));
        assertThatThrownBy(() -> tools.loop.await(tools.call(tool, "{}", context)))
                .hasMessageEndingWith("try again in 15s");
        tools.loop.advance(ofSeconds(16));
        assertThat(tools.call(tool, "{}", context)).isNotDone();
    }

    @Test
    void aKeysConcurrencyIsFreedByAFailureToo() {
        CallContext context = as(limitedTo(0, 1));
        tools.call(tool, "{}", context);
        assertThat(tools.ending(tools.call(tool, "{}", context))).isEqualTo("OVERLOADED");
        tools.last().fail(Kind.LOST);
        assertThat(tools.call(tool, "{}", context)).isNotDone();
    }

    @Test
    void anUndoPassesEveryLimitAndAShutdown() {
        CallContext context = as(key("old", new Quota(1, 0, 1, null, null), () -> false));
        tools.pipeline.drain();
        for (int i = 0; i < 6; i++) {
            tools.pipeline.invoke(Invocation.undo(tool, json("{}"), context));
        }
        tools.loop.runPending();
        assertThat(tools.received).hasSize(6);
    }

    @Test
    void aCallKeepsItsRequestsMemoryUntilItEnds() {
        MemoryBudget budget = new MemoryBudget(1_000_000);
        Reservation request = budget.open("", false);
        request.reserve(500_000);
        tools.call(tool, "{}", as(Principal.ANONYMOUS).withMemory(request));
        request.close();
        assertThat(budget.used()).isPositive();
        tools.last().succeed("done");
        assertThat(budget.used()).isZero();
    }

    @Test
    void resultsAddUpUntilOneDoesNotFit() {
        CallContext context = as(Principal.ANONYMOUS).withMemory(new MemoryBudget(1_000_000).open("", false));
        CompletableFuture<ToolResult> first = tools.call(tool, "{}", context);
        tools.last().succeed("x".repeat(500_000));
        CompletableFuture<ToolResult> second = tools.call(tool, "{}", context);
        tools.last().succeed("x".repeat(500_000));
        assertThat(tools.ending(first)).hasSize(500_000);
        assertThatThrownBy(() -> tools.loop.await(second))
                .hasMessageStartingWith("work ran, but its result is more than the bridge has memory for");
    }

    @Test
    void aCallFromAnotherThreadIsABug() {
        Invocation call = new Invocation(tool, json("{}"), false, as(Principal.ANONYMOUS));
        assertThatThrownBy(() -> tools.loop.await(tools.loop.offload(() -> tools.pipeline.invoke(call))))
                .hasMessageStartingWith("Must run on the loop");
    }
}
