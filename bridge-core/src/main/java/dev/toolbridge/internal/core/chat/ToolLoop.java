package dev.toolbridge.internal.core.chat;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.model.Content;
import dev.toolbridge.internal.core.model.ToolResult;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** One conversation: asks the model, runs its calls and asks again, until it answers or the client has to act. */
public final class ToolLoop {
    private static final Content LAST_RESULT_NOTE =
            Content.text("[No more tools can be called. Answer now with what you have.]");
    private static final ToolResult ONE_AT_A_TIME =
            ToolResult.failure("This call was not run: the application takes one call at a time. Send it again.");

    /**
     * When the bridge ends a loop.
     *
     * @param maxRounds how many replies may call tools
     * @param maxRepeats in how many rounds the same calls may get the same results
     * @param maxCost in dollars; null for no cap
     * @param maxClientCalls how many calls the client can take at once
     */
    public record Limits(
            int maxRounds, int maxRepeats, @Nullable BigDecimal maxCost, int maxClientCalls) {}

    private final Failover models;
    private final Bill bill;
    private final Limits limits;
    private final Transcript transcript;
    private final Audience audience;
    private final RepeatGuard repeats;
    private final int start;
    private String text = "";
    private Answer.@Nullable Stop stop;

    public ToolLoop(Failover models, Limits limits, Transcript transcript, Audience audience) {
        this.models = models;
        this.bill = models.bill();
        this.limits = limits;
        this.transcript = transcript;
        this.audience = audience;
        this.repeats = new RepeatGuard(limits.maxRepeats());
        this.start = transcript.size();
    }

    /** Called once, on the loop. Fails with a {@link ModelException}, or a {@link CallException} if it was cancelled. */
    public CompletableFuture<Answer> run() {
        return ask(ModelSession.Round.FIRST);
    }

    private CompletableFuture<Answer> ask(ModelSession.Round round) {
        return models.ask(transcript, round, audience).thenCompose(this::act);
    }

    private CompletableFuture<Answer> act(ModelTurn turn) {
        ModelSession session = models.session();
        transcript.add(turn, session.model());
        String said = Transcript.text(turn.messages());
        text = said.isBlank() && !text.isEmpty() ? text : said;

        List<Part.Call> calls = turn.calls();
        if (calls.isEmpty()) {
            return answer(turn, List.of());
        }
        List<Optional<Part.Call>> clients = calls.stream()
                .map(call -> Optional.ofNullable(session.forClient(call)))
                .toList();
        // Tools are not run for results that the model would never be shown.
        if (bill.reaches(limits.maxCost()) && clients.stream().anyMatch(Optional::isEmpty)) {
            stop = Answer.Stop.MAX_COST;
            return answer(turn, List.of());
        }
        List<Part.Call> handed = new ArrayList<>();
        List<CompletableFuture<Part.Result>> results = new ArrayList<>();
        for (int i = 0; i < calls.size(); i++) {
            Part.Call call = calls.get(i);
            if (clients.get(i).isEmpty()) {
                audience.working();
                bill.addCall();
                results.add(session.run(call));
            } else if (handed.size() < limits.maxClientCalls()) {
                handed.add(clients.get(i).orElseThrow());
                results.add(completedFuture(Answer.placeholder(call)));
            } else {
                results.add(completedFuture(new Part.Result(call, ONE_AT_A_TIME, Extras.NONE)));
            }
        }
        return Futures.all(results).thenCompose(all -> {
            if (handed.isEmpty()) {
                return goOn(all);
            }
            all.forEach(transcript::add);
            return answer(turn, handed);
        });
    }

    private CompletableFuture<Answer> goOn(List<Part.Result> results) {
        if (repeats.isStuckAfter(results)) {
            stop = Answer.Stop.MAX_REPEATS;
        } else if (bill.rounds() >= limits.maxRounds()) {
            stop = Answer.Stop.MAX_ROUNDS;
        }
        Part.Result last = results.get(results.size() - 1);
        results.subList(0, results.size() - 1).forEach(transcript::add);
        transcript.add(stop == null ? last : noted(last));
        return ask(stop == null ? ModelSession.Round.LATER : ModelSession.Round.FINAL);
    }

    /** Some servers ignore a choice of no tool, and some refuse a user's message after a result. */
    private static Part.Result noted(Part.Result last) {
        List<Content> content = new ArrayList<>(last.result().content());
        content.add(LAST_RESULT_NOTE);
        return new Part.Result(last.call(), last.result().withContent(content), last.extras());
    }

    private CompletableFuture<Answer> answer(ModelTurn turn, List<Part.Call> clientCalls) {
        return completedFuture(new Answer(turn, text, clientCalls, transcript.from(start), stop));
    }
}
