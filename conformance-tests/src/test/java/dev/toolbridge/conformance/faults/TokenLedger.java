package dev.toolbridge.conformance.faults;

import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.TestBridge;
import java.util.concurrent.atomic.AtomicLong;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.MissingNode;

/** The tokens that the providers have counted for one key, to hold against the bridges' books. A token costs a millionth of a dollar. */
final class TokenLedger {
    /** No reply counts more. */
    static final int MAX_PER_REPLY = 10_000;

    final String key;
    private final AtomicLong sent = new AtomicLong();
    private final AtomicLong read = new AtomicLong();
    private long inDoubt;

    TokenLedger(String key) {
        this.key = key;
    }

    /** A reply has been begun. If it breaks off or its client leaves, it is booked by a guess, which is less. */
    void sent(long tokens) {
        sent.addAndGet(tokens);
    }

    /** The bridge is known to have read a reply to its end. */
    void read(long tokens) {
        read.addAndGet(tokens);
    }

    /**
     * Call this just before Redis is killed, and what it returns just after. An addition that Redis has made but not
     * yet confirmed is made again, so the spending of that moment may count twice towards a budget.
     */
    Runnable doubtFromNow(Replicas replicas, int repliesInFlight) {
        long before = sent.get();
        // This asks Redis, after every addition so far.
        replicas.all().forEach(this::usage);
        return () -> inDoubt += sent.get() - before + (long) repliesInFlight * MAX_PER_REPLY;
    }

    void assertBooked(Replicas replicas, Tally tally) {
        long booked = replicas.all().stream()
                .map(this::usage)
                .mapToLong(usage -> usage.path("inputTokens").asLong(0)
                        + usage.path("outputTokens").asLong(0))
                .sum();
        assertThat(booked).as("tokens booked to " + key).isPositive().isBetween(read.get(), sent.get());
        long shared = usage(replicas.get(0))
                .at("/budget/spentUsd")
                .decimalValue()
                .movePointRight(6)
                .longValueExact();
        assertThat(shared).as("tokens in the budget of " + key).isBetween(booked, booked + inDoubt);
        tally.count("tokens of " + key + ": in replies begun", sent.get());
        tally.count("tokens of " + key + ": in replies known to be read", read.get());
        tally.count("tokens of " + key + ": booked", booked);
        tally.count("outage: tokens of " + key + " twice in the budget", shared - booked);
        tally.count("outage: tokens of " + key + " in doubt", inDoubt);
    }

    private JsonNode usage(TestBridge bridge) {
        return bridge.get("/v1/usage", "x-api-key", key)
                .json()
                .get("callers")
                .valueStream()
                .filter(caller -> caller.get("caller").asString().equals("key:" + key))
                .findFirst()
                .orElse(MissingNode.getInstance());
    }
}
