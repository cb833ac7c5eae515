package dev.toolbridge.internal.core.turn;

import static dev.toolbridge.internal.core.pipeline.TestTools.as;
import static dev.toolbridge.internal.core.pipeline.TestTools.limitedTo;
import static dev.toolbridge.internal.core.pipeline.TestTools.text;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException.Kind;
import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.memory.MemoryBudget;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.pipeline.TestTools;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.node.StringNode;

class TurnRunTest {
    private static final ToolFormat PLAIN = () -> null;

    private final TestTools tools = new TestTools();
    private final Catalog catalog = new Catalog(List.of(
            tools.tool("look", "{'readOnly':true}"),
            tools.tool("book", "{'undo':'cancel','timeout':5,'maxResultChars':4}"),
            tools.tool("charge", "{'undo':'refund','undoArguments':{'n':'/result/id'}}"),
            tools.tool("send", "{}"),
            tools.tool("cancel", "{}"),
            tools.tool("refund", "{}")));
    private CallContext context = as(Principal.ANONYMOUS);
    private TurnRun run;

    private static Part.Call call(String id, String name, String arguments) {
        return Part.Call.of(id, name, StringNode.valueOf(arguments.replace('\'', '"')), Extras.NONE);
    }

    private static List<Part.Call> calls(String... names) {
        return IntStream.range(0, names.length)
                .mapToObj(n -> call("c" + n, names[n], "{'n':'" + n + "'}"))
                .toList();
    }

    private CompletableFuture<TurnResult> start(BatchMode mode, List<Part.Call> calls) {
        run = new TurnRun(calls, new CallRunner(PLAIN, catalog, tools.pipeline, context), null);
        return run.run(mode, catalog);
    }

    private List<String> texts(CompletableFuture<TurnResult> turn) {
        return tools.loop.await(turn).results().stream()
                .map(result -> text(result.result()))
                .toList();
    }

    private List<TurnResult.Status> rollback(CompletableFuture<TurnResult> turn) {
        return tools.loop.await(turn).rollback().stream()
                .map(TurnResult.Undo::status)
                .toList();
    }

    @Test
    void parallelCallsAreAnsweredInCallOrderAndFailAlone() {
        CompletableFuture<TurnResult> turn = start(BatchMode.PARALLEL, calls("look", "lok", "send"));
        tools.last().succeed("sent");
        tools.received.get(0).fail(Kind.LOST);
        assertThat(texts(turn))
                .containsExactly("the source said LOST", "Unknown tool \"lok\". Did you mean \"look\"?", "sent");
    }

    @Test
    void aCallThatIsWrittenTwiceRunsOnce() {
        CompletableFuture<TurnResult> turn = start(
                BatchMode.PARALLEL,
                List.of(call("c", "send", "{}"), call("c", "send", "{}"), call("c", "send", "{'n':1}")));
        tools.last().succeed("other");
        tools.received.get(0).succeed("once");
        assertThat(texts(turn)).containsExactly("once", "once", "other");
    }

    @Test
    void aSequenceStopsAtItsFirstFailure() {
        CompletableFuture<TurnResult> turn = start(BatchMode.SEQUENTIAL, calls("look", "send", "look"));
        tools.last().succeed("seen");
        tools.last().answer().complete(ToolResult.failure("no"));
        assertThat(texts(turn)).containsExactly("seen", "no", "Not run, because the earlier call to send failed");
        assertThat(tools.loop.await(turn).rollback()).isNull();
    }

    @Test
    void aRollbackUndoesLastFirstWithWhatWasReallySentAndAnswered() {
        CompletableFuture<TurnResult> turn = start(BatchMode.ATOMIC, calls("book", "charge", "look"));
        tools.last().succeed("booked");
        tools.last().succeed("{\"id\":42}");
        tools.last().fail(Kind.LOST);
        tools.last().succeed("refunded");
        tools.last().succeed("cancelled");
        assertThat(tools.received.subList(3, 5))
                .extracting(call -> call.tool() + Json.text(call.arguments()))
                .containsExactly("refund{\"n\":42}", "cancel{\"n\":0}");
        assertThat(rollback(turn)).containsExactly(TurnResult.Status.UNDONE, TurnResult.Status.UNDONE);
        assertThat(tools.loop.await(turn).results())
                .allMatch(result -> result.result().error());
    }

    @Test
    void aRollbackGoesOnAfterAnUndoThatCannotBeMade() {
        CompletableFuture<TurnResult> turn = start(BatchMode.ATOMIC, calls("book", "charge", "book"));
        tools.last().succeed("ok");
        tools.last().succeed("no id here");
        tools.loop.advance(ofSeconds(5));
        tools.last().succeed("cancelled");
        assertThat(rollback(turn))
                .containsExactly(TurnResult.Status.UNKNOWN, TurnResult.Status.FAILED, TurnResult.Status.UNDONE);
        assertThat(texts(turn).get(1)).contains("there is nothing at /result/id");
    }

    @Test
    void aCallerThatHangsUpIsStillRolledBack() {
        CompletableFuture<TurnResult> turn = start(BatchMode.ATOMIC, calls("book", "look"));
        tools.last().succeed("ok");
        context.cancellation().cancel("gone");
        tools.last().succeed("cancelled");
        assertThat(rollback(turn)).containsExactly(TurnResult.Status.UNDONE);
    }

    @Test
    void aCallWhoseResultDoesNotFitIsUndoneToo() {
        context = context.withMemory(new MemoryBudget(100_000).open("", false));
        CompletableFuture<TurnResult> turn = start(BatchMode.ATOMIC, calls("book"));
        tools.last().succeed("x".repeat(200_000));
        tools.last().succeed("cancelled");
        assertThat(rollback(turn)).containsExactly(TurnResult.Status.UNDONE);
    }

    @Test
    void anAtomicBatchThatCouldNotBeUndoneNeverStarts() {
        assertThatThrownBy(() -> start(BatchMode.ATOMIC, calls("book", "send")))
                .isInstanceOf(NotUndoableException.class)
                .hasMessageContaining("cannot hold send");
        assertThat(tools.received).isEmpty();
    }

    @Test
    void aTurnWasShedOnlyIfNothingRan() {
        context = as(limitedTo(1, 0));
        start(BatchMode.PARALLEL, calls("look", "look"));
        tools.last().succeed("seen");
        assertThat(run.limitHit()).isNotNull();
        assertThat(run.wasShed()).isFalse();
        tools.loop.await(start(BatchMode.PARALLEL, calls("look", "look")));
        assertThat(run.wasShed()).isTrue();
    }

    @Test
    void unknownNamesAreLookedUpOffTheLoopAndOnlyAFewGetASuggestion() {
        tools.loop.holdOffloaded();
        CompletableFuture<TurnResult> turn = start(
                BatchMode.PARALLEL, calls(Collections.nCopies(1_024, "lok").toArray(String[]::new)));
        tools.loop.runPending();
        assertThat(tools.observed).isEmpty();
        tools.loop.releaseOffloaded();
        assertThat(texts(turn))
                .allMatch(text -> text.startsWith("Unknown tool"))
                .filteredOn(text -> text.contains("Did you mean"))
                .hasSize(8);
    }

    @Test
    void unknownNamesAndUnreadableCallsCountAgainstTheKey() {
        context = as(limitedTo(2, 0));
        tools.loop.await(start(
                BatchMode.PARALLEL, List.of(call("a", "lok", "{}"), call("b", "look", "{"), call("c", "look", "{}"))));
        assertThat(tools.observed).containsExactly("NOT_FOUND", "INVALID_ARGUMENTS", "OVERLOADED");
    }

    @Test
    void aLongTurnLetsTheLoopServeOthersBetweenItsCalls() {
        // A tool's first call is read off the loop.
        start(BatchMode.PARALLEL, calls("look"));
        tools.loop.runPending();
        tools.last().succeed("seen");
        tools.received.clear();

        start(BatchMode.PARALLEL, calls(Collections.nCopies(100, "look").toArray(String[]::new)));
        assertThat(tools.received).hasSize(8);
        tools.loop.runPending();
        assertThat(tools.received)
                .extracting(call -> call.arguments().get("n").intValue())
                .hasSize(100)
                .isSorted();
    }

    @Test
    void argumentsInAStringThatWouldNotFitFailOnlyTheirCall() {
        context = context.withMemory(new MemoryBudget(1_000_000).open("", false));
        CompletableFuture<TurnResult> turn = start(
                BatchMode.PARALLEL,
                List.of(call("a", "look", "{'list':[" + "{},".repeat(10_000) + "{}]}"), call("b", "look", "{}")));
        tools.last().succeed("seen");
        assertThat(texts(turn).get(0)).startsWith("Not run").contains("memory");
        assertThat(texts(turn).get(1)).isEqualTo("seen");
    }
}
