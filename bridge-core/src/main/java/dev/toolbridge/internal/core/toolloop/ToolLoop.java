package dev.toolbridge.internal.core.toolloop;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.chat.Answer;
import dev.toolbridge.internal.core.chat.Event;
import dev.toolbridge.internal.core.chat.LoopReport;
import dev.toolbridge.internal.core.chat.ModelTurn;
import dev.toolbridge.internal.core.chat.ToolRun;
import dev.toolbridge.internal.core.chat.WireForm;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.model.Content;
import dev.toolbridge.internal.core.model.ToolResult;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** One conversation: asks the model, runs its calls and asks again, until it answers or the client has to act. */
final class ToolLoop {
    private static final Content LAST_RESULT_NOTE =
            Content.text("[No more tools can be called. Answer now with what you have.]");
    private static final ToolResult ONE_AT_A_TIME =
            ToolResult.failure("This call was not run: the application takes one call at a time. Send it again.");
    private static final ToolResult OVER_COST =
            ToolResult.failure("This call was not run: the request had reached its cost cap.");

    private final LoopSettings settings;
    private final Failover models;
    private final Bill bill;
    private final Transcript transcript;
    private final EventRelay relay;
    private final Approvals approvals;
    private final CallContext context;
    private final RepeatGuard repeats;
    private final int start;

    private final List<ShownCall> shown = new ArrayList<>();
    private LoopReport.@Nullable Stop stop;

    /**
     * How the loop ended.
     *
     * @param added its messages, with a placeholder for each result that the client is to give
     */
    record LoopResult(
            Answer.Ending ending,
            List<WireForm> replies,
            List<Transcript.Entry> added,
            List<ShownCall> shown,
            LoopReport.@Nullable Stop stop) {}

    ToolLoop(
            LoopSettings settings,
            Failover models,
            Bill bill,
            Transcript transcript,
            EventRelay relay,
            Approvals approvals,
            CallContext context) {
        this.settings = settings;
        this.models = models;
        this.bill = bill;
        this.transcript = transcript;
        this.relay = relay;
        this.approvals = approvals;
        this.context = context;
        this.repeats = new RepeatGuard(settings.maxRepeats());
        this.start = transcript.size();
    }

    /** Called once. Fails with a {@link ModelException}, or a {@link CallException} if it was cancelled. */
    CompletableFuture<LoopResult> run() {
        return ask(Round.Phase.FIRST);
    }

    private CompletableFuture<LoopResult> ask(Round.Phase phase) {
        return models.ask(transcript, phase).thenCompose(turn -> {
            if (phase == Round.Phase.FINAL || !lacksFormat(turn) || bill.reaches(settings.maxCost())) {
                return act(turn);
            }
            relay.accept(new Event.RoundEnded(false));
            return ask(Round.Phase.FINAL);
        });
    }

    /** Whether the model has answered, but not in the JSON that it could only be asked for beside its tools. */
    private boolean lacksFormat(ModelTurn turn) {
        JsonAnswer json = models.plan().session().jsonAnswer();
        return json != null
                && json.isDeferred()
                && turn.finish() == ModelTurn.Finish.STOP
                && turn.calls().isEmpty()
                && !turn.awaitsClient()
                && json.restore(Message.text(turn.messages())) == null;
    }

    private CompletableFuture<LoopResult> act(ModelTurn turn) {
        Toolset tools = models.plan().tools();
        transcript.add(turn, models.plan().model());

        List<Part.Call> calls = turn.calls();
        Predicate<Part.Call> forClient =
                call -> relay.wasStreamed(call) || (call.defect() == null && tools.isForClient(call.name()));
        boolean forBridge = !calls.stream().allMatch(forClient);
        if (forBridge) {
            relay.hideCalls();
        }
        // Tools are not run for results that the model would never be shown.
        boolean overCost = forBridge && bill.reaches(settings.maxCost());
        if (overCost) {
            stop = LoopReport.Stop.MAX_COST;
        }
        List<Supplier<CompletableFuture<Part.Result>>> answers = new ArrayList<>();
        int shownBefore = shown.size();
        boolean waits = turn.awaitsClient();
        for (Part.Call call : calls) {
            if (overCost && !relay.wasStreamed(call)) {
                answers.add(given(call, OVER_COST));
            } else if (!forClient.test(call)) {
                HostedTools.Entry hosted = tools.hosted(call);
                ObjectNode arguments = hosted == null ? null : tools.arguments(call, hosted.tool());
                // A call whose arguments cannot be read fails without running, so it needs no approval.
                boolean asks = hosted != null
                        && arguments != null
                        && hosted.server().needsApproval().test(hosted.tool());
                waits |= asks;
                answers.add(
                        asks
                                ? () -> askApproval(call, requireNonNull(hosted), requireNonNull(arguments))
                                : () -> run(call, hosted, arguments));
            } else if (relay.takesOneCall() && shown.size() > shownBefore && !relay.wasStreamed(call)) {
                answers.add(given(call, ONE_AT_A_TIME));
            } else {
                shown.add(new ShownCall(call, relay.hand(call), true));
                waits = true;
                answers.add(given(call, ShownCall.AWAITED));
            }
        }
        boolean last = waits || overCost || calls.isEmpty();
        Answer.Ending ending = ending(turn, shown.size() > shownBefore);
        relay.accept(new Event.RoundEnded(last));
        return Futures.all(answers.stream().map(Supplier::get).toList()).thenCompose(results -> {
            if (!last) {
                return goOn(results);
            }
            results.forEach(transcript::add);
            return completedFuture(new LoopResult(ending, models.replies(), transcript.from(start), shown, stop));
        });
    }

    private Answer.Ending ending(ModelTurn turn, boolean handedCalls) {
        if (handedCalls && Answer.Ending.of(turn.finish()) == Answer.Ending.STOP) {
            return Answer.Ending.TOOL_CALLS;
        }
        return stop == LoopReport.Stop.MAX_COST ? Answer.Ending.LENGTH : Answer.Ending.of(turn.finish());
    }

    private static Supplier<CompletableFuture<Part.Result>> given(Part.Call call, ToolResult result) {
        return () -> completedFuture(new Part.Result(call, result, Extras.NONE));
    }

    private CompletableFuture<Part.Result> run(
            Part.Call call, HostedTools.@Nullable Entry hosted, @Nullable ObjectNode arguments) {
        ToolRun run = hosted == null
                ? new ToolRun(call.id(), null, call.name(), call.arguments(), null)
                : show(call, hosted, requireNonNullElse(arguments, call.arguments()), false);
        bill.addCall();
        relay.accept(new Event.ToolStarted(run));
        return models.plan().tools().run(call, transcript, context).thenApply(result -> {
            relay.accept(new Event.ToolEnded(run, result.result()));
            return result;
        });
    }

    private CompletableFuture<Part.Result> askApproval(Part.Call call, HostedTools.Entry hosted, ObjectNode arguments) {
        ToolRun run = show(call, hosted, arguments, true);
        return approvals.request(run.id(), hosted.tool(), arguments).thenApply(toSend -> {
            relay.accept(new Event.ApprovalRequested(new ToolRun(run.id(), run.server(), run.tool(), toSend, null)));
            return new Part.Result(call, ShownCall.AWAITED, Extras.NONE);
        });
    }

    private ToolRun show(Part.Call call, HostedTools.Entry hosted, JsonNode arguments, boolean awaited) {
        ToolRun run = new ToolRun(TurnKeys.mintLongId(), hosted.server().label(), hosted.shownName(), arguments, null);
        shown.add(new ShownCall(call, Part.Call.of(run.id(), run.tool(), arguments, Extras.NONE), awaited));
        return run;
    }

    private CompletableFuture<LoopResult> goOn(List<Part.Result> results) {
        if (repeats.isStuckAfter(results)) {
            stop = LoopReport.Stop.MAX_REPEATS;
        } else if (bill.rounds() >= settings.maxRounds()) {
            stop = LoopReport.Stop.MAX_ROUNDS;
        }
        Part.Result last = results.get(results.size() - 1);
        results.subList(0, results.size() - 1).forEach(transcript::add);
        transcript.add(stop == null ? last : noted(last));
        return ask(stop == null ? Round.Phase.LATER : Round.Phase.FINAL);
    }

    /** Some servers ignore a choice of no tool, and some refuse a user's message after a result. */
    private static Part.Result noted(Part.Result last) {
        List<Content> content = new ArrayList<>(last.result().content());
        content.add(LAST_RESULT_NOTE);
        return new Part.Result(last.call(), last.result().withContent(content), last.extras());
    }
}
