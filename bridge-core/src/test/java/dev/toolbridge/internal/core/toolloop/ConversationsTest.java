package dev.toolbridge.internal.core.toolloop;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.mockito.ArgumentMatchers.any;
import static org.mockito.Mockito.mock;
import static org.mockito.Mockito.when;

import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.Caller;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.TestLoop;
import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.catalog.Federation;
import dev.toolbridge.internal.core.catalog.Scope;
import dev.toolbridge.internal.core.chat.Abilities;
import dev.toolbridge.internal.core.chat.Answer;
import dev.toolbridge.internal.core.chat.Block;
import dev.toolbridge.internal.core.chat.Event;
import dev.toolbridge.internal.core.chat.LoopReport;
import dev.toolbridge.internal.core.chat.Model;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.chat.Models;
import dev.toolbridge.internal.core.chat.Routing;
import dev.toolbridge.internal.core.chat.UsageMeter;
import dev.toolbridge.internal.core.chat.request.BridgeOptions;
import dev.toolbridge.internal.core.chat.request.ChatRequest;
import dev.toolbridge.internal.core.chat.request.ClientTool;
import dev.toolbridge.internal.core.chat.request.Options;
import dev.toolbridge.internal.core.chat.request.OriginalRequest;
import dev.toolbridge.internal.core.chat.request.ToolRequest;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.History;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.pipeline.BridgeCore;
import dev.toolbridge.internal.core.pipeline.TestTools;
import dev.toolbridge.internal.core.store.MemoryStore;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The tool loop and its failover, on a clock that the test advances. */
class ConversationsTest {
    private static final ClientTool ASK = new ClientTool(
            ClientTool.Kind.FUNCTION,
            Tool.of("ask", null, Json.object()),
            false,
            false,
            null,
            Json.object(),
            Extras.NONE);
    private static final Message GO = Message.of(Message.Role.USER, List.of(Part.text("Go.")));

    private final TestTools tools = new TestTools();
    private final TestLoop loop = tools.loop;
    private final ScriptedProvider provider = new ScriptedProvider();
    private final List<Event> events = new ArrayList<>();
    private final List<UsageMeter.Spending> spent = new ArrayList<>();
    private final Cancellation hangUp = new Cancellation();
    private final Conversations conversations = conversations();

    private Conversations conversations() {
        Federation federation = mock(Federation.class);
        Catalog catalog = new Catalog(List.of(tools.tool("look", "{}")));
        when(federation.list(any(), any())).thenReturn(completedFuture(catalog));
        Models models = new Models(List.of(model("first", "second"), model("second")), List.of(), null);
        UsageMeter meter = new UsageMeter() {
            @Override
            public CompletableFuture<Void> admit(UsageMeter.Client client, Model model) {
                return completedFuture(null);
            }

            @Override
            public void record(UsageMeter.Client client, UsageMeter.Spending spending) {
                spent.add(spending);
            }
        };
        List<StoredTurn> stored = new ArrayList<>();
        StoredTurn.Codec codec = new StoredTurn.Codec() {
            @Override
            public byte[] write(StoredTurn turn) {
                stored.add(turn);
                return new byte[] {(byte) (stored.size() - 1)};
            }

            @Override
            public Optional<StoredTurn> read(byte[] index) {
                return Optional.of(stored.get(index[0]));
            }
        };
        return new Conversations(
                new BridgeCore(loop, federation, tools.pipeline),
                new LoopSettings(
                        models,
                        Routing.DEFAULT,
                        2,
                        3,
                        null,
                        2,
                        Duration.ofSeconds(30),
                        null,
                        false,
                        false,
                        Duration.ofHours(1)),
                Map.of("p", provider),
                new MemoryStore(loop),
                codec,
                meter);
    }

    private static Model model(String name, String... fallback) {
        return new Model(
                name,
                "p",
                name,
                Model.ToolMode.NATIVE,
                null,
                null,
                List.of(fallback),
                null,
                Json.object(),
                Abilities.UNKNOWN);
    }

    private CompletableFuture<Answer> start(String api, Message... history) {
        ChatRequest request = new ChatRequest(
                "first",
                History.pair(List.of(history)),
                new ToolRequest(List.of(ASK), List.of(), null, null, null, List.of()),
                new Options(Map.of(), List.of()),
                true,
                BridgeOptions.NONE,
                new OriginalRequest(api, Json.object(), Map.of(), OriginalRequest.Echo.ALL, null));
        return conversations.converse(
                request, new Requester(CallContext.of(new Caller(), hangUp), "me", Scope.ALL, null), events::add);
    }

    private ScriptedProvider.Asked asked(int count) {
        loop.runPending();
        assertThat(provider.asked).hasSize(count);
        return provider.asked.get(count - 1);
    }

    private static Part.Call call(String id, String name, String arguments) {
        return Part.Call.of(id, name, TestTools.json(arguments), Extras.NONE);
    }

    private String heard() {
        return events.stream()
                .flatMap(event -> event instanceof Event.BlockDelta delta ? Stream.of(delta.piece()) : Stream.empty())
                .collect(Collectors.joining("|"));
    }

    private Part.Call handed() {
        return events.stream()
                .flatMap(event ->
                        event instanceof Event.BlockEnded end && end.block().kind() == Block.Kind.CALL
                                ? Stream.of(end.block().call())
                                : Stream.empty())
                .reduce((first, next) -> next)
                .orElseThrow();
    }

    private static Message[] answered(Part.Call call, String result) {
        return new Message[] {
            GO,
            Message.of(Message.Role.ASSISTANT, List.of(call)),
            Message.of(
                    Message.Role.TOOL,
                    List.of(new Part.Result(
                            Part.Call.reference(call.id(), null), ToolResult.text(result), Extras.NONE)))
        };
    }

    @Test
    void runsARoundsCallsTogetherAndGivesTheResultsInCallOrder() {
        CompletableFuture<Answer> answer = start("test", GO);
        asked(1).say("Looking.", call("a", "look", "{'n':1}"), call("b", "look", "{'n':2}"));
        tools.last().succeed("two");
        asked(1);
        tools.received.get(0).succeed("one");

        assertThat(asked(2).results()).containsExactly("one", "two");
        asked(2).say("Done.");
        assertThat(loop.await(answer).usage().total()).isEqualTo(220);
        assertThat(heard()).isEqualTo("Looking.|Done.");
    }

    @Test
    void allowsNoToolAfterTheLastRound() {
        CompletableFuture<Answer> answer = start("test", GO);
        for (int round = 1; round <= 2; round++) {
            assertThat(asked(round).round().allowsCalls()).isTrue();
            asked(round).say("", call("a", "look", "{'n':" + round + "}"));
            tools.last().succeed("seen");
        }

        assertThat(asked(3).round().allowsCalls()).isFalse();
        assertThat(asked(3).results().get(1)).contains("No more tools");
        asked(3).say("Done.");
        assertThat(loop.await(answer).report().stop()).isEqualTo(LoopReport.Stop.MAX_ROUNDS);
    }

    @Test
    void waitsAsLongAsTheProviderAsksAndThenFallsBack() {
        CompletableFuture<Answer> answer = start("test", GO);
        for (int attempt = 1; attempt <= 2; attempt++) {
            asked(attempt).fail(ModelException.Remedy.RETRY, Duration.ofSeconds(20));
            loop.advance(Duration.ofMillis(19_999));
            asked(attempt);
            loop.advance(Duration.ofMillis(1));
        }
        asked(3).fail(ModelException.Remedy.RETRY, Duration.ofSeconds(20));
        asked(4).say("Instead.");

        assertThat(loop.await(answer).report().model()).isEqualTo("second");
        assertThat(spent)
                .extracting(spending -> spending.model().name() + " " + spending.outcome())
                .containsExactly("first FAILED", "first FAILED", "first FAILED", "second ANSWERED");
    }

    @Test
    void doesNotWaitLongerThanTheConfigAllows() {
        start("test", GO);
        asked(1).fail(ModelException.Remedy.RETRY, Duration.ofSeconds(31));

        assertThat(asked(2).model().name()).isEqualTo("second");
    }

    @Test
    void aHangUpEndsTheWaitForARetry() {
        CompletableFuture<Answer> answer = start("test", GO);
        asked(1).fail(ModelException.Remedy.RETRY, Duration.ofSeconds(20));
        loop.runPending();
        hangUp.cancel("gone");

        asked(1);
        assertThat(answer).isCompletedExceptionally();
        assertThat(loop.pendingTimers()).isZero();
    }

    @ParameterizedTest
    @CsvSource({"other,THINKING,2", "test,THINKING,1", "other,TEXT,1"})
    void repeatsARoundOnlyIfTheClientHasHeardNoMoreThanTranslatedThinking(String api, Block.Kind said, int requests) {
        CompletableFuture<Answer> answer = start(api, GO);
        asked(1).stream(0, said, "Half").fail(ModelException.Remedy.RETRY, Duration.ZERO);
        loop.advance(Duration.ofSeconds(1));

        asked(requests);
        assertThat(answer.isDone()).isEqualTo(requests == 1);
        assertThat(spent.get(0).usage().estimated()).isTrue();
    }

    @Test
    void streamsAClientsCallUnderItsOwnIdAndStillFindsTheBridgeCallAfterIt() {
        CompletableFuture<Answer> answer = start("test", GO);
        Part.Call ask = call("call_0", "ask", "{'q':1}");
        asked(1).events().accept(new Event.BlockStarted(0, Block.of(ask), true, null));
        asked(1).events().accept(new Event.BlockDelta(0, "{\"q\"", null));
        assertThat(heard()).isEqualTo("{\"q\"");
        asked(1).events().accept(new Event.BlockEnded(0, Block.of(ask), null));
        asked(1).say("", ask, call("call_1", "look", "{}"));
        tools.last().succeed("hidden");
        assertThat(loop.await(answer).ending()).isEqualTo(Answer.Ending.TOOL_CALLS);
        assertThat(handed().id()).isEqualTo("call_0");

        start("test", answered(handed(), "mine"));
        assertThat(asked(2).results()).containsExactly("mine", "hidden");
        Message[] another = answered(handed(), "theirs");
        another[0] = Message.of(Message.Role.USER, List.of(Part.text("Something else.")));
        start("test", another);
        assertThat(asked(3).results()).containsExactly("theirs");
    }

    @Test
    void aHiddenTurnGetsAnIdThatCannotBeGuessedAndExpires() {
        CompletableFuture<Answer> answer = start("test", GO);
        asked(1).say("", call("call_0", "look", "{}"), call("call_1", "ask", "{}"));
        tools.last().succeed("hidden");
        loop.await(answer);
        assertThat(handed().id()).matches("[a-zA-Z0-9]{9}");

        loop.advance(Duration.ofMinutes(59));
        start("test", answered(handed(), "mine"));
        assertThat(asked(2).results()).containsExactly("hidden", "mine");
        loop.advance(Duration.ofMinutes(2));
        start("test", answered(handed(), "mine"));
        assertThat(asked(3).results()).containsExactly("mine");
    }
}
