package dev.toolbridge.conformance.faults;

import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Host;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Makes calls in batches over each route, and now and then goes away with a batch in flight. */
record ToolCallers(Replicas replicas, Calls calls, Tally tally) {
    private static final int BATCH = 16;
    private static final String STDIO = "STDIO";

    /** What a run must have counted. */
    static List<String> expected() {
        return Stream.of(
                        Stream.of("calls abandoned", "succeeded from " + STDIO),
                        Calls.SOURCES.stream().map(source -> "succeeded at " + source),
                        Stream.of(TestCaller.Kind.values()).map(kind -> "succeeded from " + kind))
                .flatMap(names -> names)
                .toList();
    }

    void callOverManyConnections(TestCaller.Kind kind, int replica, Random random, BooleanSupplier wanted) {
        while (wanted.getAsBoolean()) {
            BooleanSupplier outage = replicas.watchForOutage();
            try (TestCaller caller = TestCaller.open(kind, replicas, replica)) {
                boolean openedInOutage = outage.getAsBoolean();
                for (int batches = 1 + random.nextInt(10); batches > 0 && wanted.getAsBoolean(); batches--) {
                    BooleanSupplier meanwhile = replicas.watchForOutage();
                    startBatch(caller, kind.name(), replica, random, outcome -> switch (outcome) {
                                case UNKNOWN_SESSION -> kind == TestCaller.Kind.ADOPTED_SESSION && openedInOutage;
                                case INTERRUPTED -> kind == TestCaller.Kind.IDEMPOTENT && meanwhile.getAsBoolean();
                                default -> kind.needsRedis() && meanwhile.getAsBoolean();
                            })
                            .forEach(Runnable::run);
                    if (kind.needsRedis() && meanwhile.getAsBoolean()) {
                        // Refusals come so fast that they would make up much of the run.
                        replicas.awaitEndOfOutage();
                        break;
                    }
                }
                caller.assertNothingMore();
                if (random.nextInt(3) == 0) {
                    tally.count(
                            "calls abandoned",
                            startBatch(caller, kind.name(), replica, random, outcome -> false)
                                    .size());
                }
            }
        }
    }

    void callOverStdio(Random random, BooleanSupplier wanted) {
        Host host = new Host.OverStdio(replicas.get(0).process()).initialized();
        TestCaller caller = new TestCaller.Duplex(host);
        while (wanted.getAsBoolean()) {
            startBatch(caller, STDIO, 0, random, outcome -> false).forEach(Runnable::run);
        }
        caller.assertNothingMore();
    }

    /** Returns, for each call, what waits for its answer and checks it. */
    private List<Runnable> startBatch(
            TestCaller caller, String name, int replica, Random random, Predicate<Outcome> excused) {
        List<Runnable> checks = new ArrayList<>();
        while (checks.size() < BATCH) {
            Call call = name.equals(TestCaller.Kind.IDEMPOTENT.name())
                    ? calls.nextWrite(random)
                    : calls.next(random, replica);
            Supplier<String> pending = caller.start(call);
            checks.add(() -> {
                String answer = pending.get();
                Outcome outcome = calls.answered(call, name, answer);
                if (Outcome.OF_AN_OUTAGE.contains(outcome)) {
                    assertThat(excused.test(outcome))
                            .as("an outage explains that %s got %s", name, answer)
                            .isTrue();
                    tally.count("outage: calls of " + name + " that ended in " + outcome);
                }
            });
        }
        return checks;
    }
}
