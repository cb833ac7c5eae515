package dev.toolbridge.conformance.faults;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.chat.ApiFormat;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;

/** What the model does in one conversation: some rounds of calls, perhaps a call to its client, and an answer. */
final class Conversation {
    static final String CLIENT_TOOL = "ask_user";

    enum Shape {
        /** The bridge runs every call. */
        PLAIN,
        /** After those, the model calls the client's tool, whose result is sent to the other replica. */
        CLIENT_CALL,
        /** One call to a hosted MCP tool, which the client decides on at both replicas. */
        HOSTED,
        /** The client hangs up. */
        ABANDONED
    }

    record Turn(String text, List<ApiFormat.ToolCall> calls) {}

    final String tag;
    final Shape shape;
    final TokenLedger ledger;
    final BooleanSupplier outage;
    final CompletableFuture<Void> timeToLeave = new CompletableFuture<>();
    final CompletableFuture<Void> clientLeft = new CompletableFuture<>();

    private final Random random;
    private final Calls calls;
    private final Tally tally;
    private final int rounds;
    private final boolean breaksOff;
    private final List<Call> made = new ArrayList<>();
    private List<Call> proposed = List.of();
    private int replies;
    private int requestsUntilLeaving;
    private int replica;
    private long unconfirmedTokens;
    private long requestTokens;
    private boolean faulted;

    Conversation(
            int serial,
            Shape shape,
            TokenLedger ledger,
            boolean breaksOff,
            BooleanSupplier outage,
            long seed,
            Calls calls,
            Tally tally) {
        this.tag = "chat-" + serial + "-end";
        this.shape = shape;
        this.ledger = ledger;
        this.breaksOff = breaksOff;
        this.outage = outage;
        this.random = new Random(seed);
        this.calls = calls;
        this.tally = tally;
        this.rounds = shape == Shape.HOSTED ? 1 : 1 + random.nextInt(2);
        this.requestsUntilLeaving = 1 + random.nextInt(rounds + 1);
        if (shape == Shape.HOSTED) {
            proposed = List.of(calls.nextHosted(random));
        }
    }

    synchronized Call hostedCall() {
        return made.isEmpty() ? proposed.get(0) : made.get(0);
    }

    String answer() {
        return "Done with " + tag;
    }

    synchronized void beginRequest(int replica) {
        this.replica = replica;
        requestTokens = 0;
        faulted = false;
    }

    /** The tokens of the whole replies since {@link #beginRequest}. */
    synchronized long requestTokens() {
        return requestTokens;
    }

    /** Whether a provider has failed since {@link #beginRequest}. */
    synchronized boolean faulted() {
        return faulted;
    }

    synchronized ScriptedProviders.Fault nextFault() {
        if (shape == Shape.ABANDONED && --requestsUntilLeaving == 0) {
            return random.nextBoolean()
                    ? ScriptedProviders.Fault.CLIENT_LEAVES_DURING
                    : ScriptedProviders.Fault.CLIENT_LEAVES_AFTER;
        }
        List<ScriptedProviders.Fault> faults = ScriptedProviders.Fault.BEFORE_THE_REPLY;
        int luck = random.nextInt(40);
        ScriptedProviders.Fault fault = luck < faults.size()
                ? faults.get(luck)
                : breaksOff && luck < 12 ? ScriptedProviders.Fault.BROKEN_OFF : ScriptedProviders.Fault.NONE;
        faulted |= fault != ScriptedProviders.Fault.NONE;
        return fault;
    }

    synchronized int nextTokenCount() {
        return TokenLedger.MAX_PER_REPLY - random.nextInt(TokenLedger.MAX_PER_REPLY / 2);
    }

    /** Checks the history, and gives the next reply: the same one until that is {@link #delivered}. */
    synchronized Turn turn(ApiFormat.ProviderRequest request) {
        ledger.read(unconfirmedTokens);
        unconfirmedTokens = 0;
        checkResults(request.results());
        if (replies < rounds) {
            if (proposed.isEmpty()) {
                proposed = Stream.generate(() -> calls.next(random, replica))
                        .limit(1 + random.nextInt(6))
                        .toList();
            }
            return new Turn(
                    "",
                    proposed.stream()
                            .map(call -> new ApiFormat.ToolCall(call.toolName(), call.arguments()))
                            .toList());
        }
        return replies == rounds && shape == Shape.CLIENT_CALL
                ? new Turn("", List.of(new ApiFormat.ToolCall(CLIENT_TOOL, json("{'question':$}", tag))))
                : new Turn(answer(), List.of());
    }

    private boolean clientAnswered() {
        return shape == Shape.CLIENT_CALL && replies > rounds;
    }

    synchronized boolean mayLackHiddenMessages() {
        return clientAnswered() && outage.getAsBoolean();
    }

    private void checkResults(List<String> results) {
        if (results.size() == 1 && mayLackHiddenMessages()) {
            tally.count("outage: conversations that went on without their hidden messages");
            return;
        }
        assertThat(results).as("the results in " + tag).hasSize(made.size() + (clientAnswered() ? 1 : 0));
        for (int i = 0; i < made.size(); i++) {
            Call call = made.get(i);
            if (call.outcome == null) {
                assertThat(calls.answered(call, "a model", results.get(i))).isNotIn(Outcome.OF_AN_OUTAGE);
            } else if (call.outcome == Outcome.SUCCEEDED) {
                assertThat(results.get(i))
                        .as("a result in the history of " + tag)
                        .contains("done " + call.tag());
            }
        }
    }

    /** The reply is about to be sent whole. */
    synchronized void delivered(long tokens) {
        made.addAll(proposed);
        proposed = List.of();
        replies++;
        requestTokens += tokens;
        if (shape == Shape.ABANDONED) {
            unconfirmedTokens = tokens;
        } else {
            ledger.read(tokens);
        }
    }
}
