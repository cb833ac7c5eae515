package dev.toolbridge.internal.core.toolloop;

import dev.toolbridge.internal.core.chat.EventSink;
import dev.toolbridge.internal.core.chat.Model;
import dev.toolbridge.internal.core.chat.Usage;
import dev.toolbridge.internal.core.chat.UsageMeter;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** What one conversation has used so far. */
final class Bill {
    private final UsageMeter meter;
    private final UsageMeter.Client client;
    private final EventSink events;
    private Usage usage = Usage.NONE;
    private BigDecimal knownCost = BigDecimal.ZERO;
    private boolean unpriced;
    private int rounds;
    private int calls;

    public Bill(UsageMeter meter, UsageMeter.Client client, EventSink events) {
        this.events = events;
        this.meter = meter;
        this.client = client;
    }

    CompletableFuture<Void> admit(Model model) {
        return meter.admit(client, model);
    }

    /** {@code aside} is paid for, but is no part of the count that the client is shown. */
    void add(Model model, Usage counted, Usage aside, Duration time, UsageMeter.RequestOutcome outcome) {
        Usage used = counted.plus(aside);
        BigDecimal cost = model.cost(used);
        usage = usage.plus(counted);
        if (cost != null) {
            knownCost = knownCost.add(cost);
        }
        if (outcome == UsageMeter.RequestOutcome.ANSWERED) {
            unpriced |= cost == null;
            rounds++;
        }
        UsageMeter.Spending spending = new UsageMeter.Spending(model, used, cost, time, outcome);
        meter.record(client, spending);
        events.billed(spending);
    }

    void addCall() {
        calls++;
    }

    boolean reaches(@Nullable BigDecimal cap) {
        return cap != null && knownCost.compareTo(cap) >= 0;
    }

    public Usage usage() {
        return usage;
    }

    /** In dollars; null if a model without a price has answered. */
    public @Nullable BigDecimal cost() {
        return unpriced ? null : knownCost;
    }

    /** How many replies models have given. */
    public int rounds() {
        return rounds;
    }

    /** How many calls the bridge has answered itself. */
    public int calls() {
        return calls;
    }
}
