package dev.toolbridge.conformance.runner;

import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Waiting;
import dev.toolbridge.internal.conformance.check.Baseline;
import dev.toolbridge.internal.conformance.check.Check;
import dev.toolbridge.internal.conformance.check.CheckResult;
import dev.toolbridge.internal.conformance.check.CheckRunner;
import dev.toolbridge.internal.conformance.check.Transcript;
import dev.toolbridge.internal.conformance.wire.Http;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.TestInstance;

/** Shows that each check of a suite passes on a sound target and fails on a broken one. A check without a fault fails here. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class SuiteProof {
    final Transcript transcript = new Transcript();
    final Http http = new Http(Map.of(), Waiting.TIMEOUT, transcript);
    final CheckRunner judge = new CheckRunner(transcript, Baseline.NONE, true);
    private final AtomicReference<Fault> current = new AtomicReference<>(Fault.none());
    private final Deque<AutoCloseable> opened = new ArrayDeque<>();

    abstract List<Fault> faults();

    /** Gives {@code work} every check, with nothing remembered from an earlier fault. */
    abstract <T> T withChecks(Function<List<Check>, T> work);

    /** Closes it after the last test, and before whatever was opened earlier. */
    <T extends AutoCloseable> T closedAtTheEnd(T resource) {
        opened.push(resource);
        return resource;
    }

    /** A way to {@code target} that breaks it as the fault under test says. */
    FaultInjector withFaults(Fault.Hop hop, String target) {
        return closedAtTheEnd(new FaultInjector(hop, target, current::get));
    }

    @AfterAll
    void closeAll() throws Exception {
        for (AutoCloseable resource : opened) {
            resource.close();
        }
    }

    @Test
    void aSoundTargetPassesEveryCheck() {
        assertThat(brokenOrSkipped(withChecks(this::runAll))).isEmpty();
    }

    @TestFactory
    Stream<DynamicTest> eachCheckFailsOnABrokenTarget() {
        return withChecks(checks -> checks).stream()
                .map(check -> DynamicTest.dynamicTest(check.id(), () -> {
                    List<Fault> faults = faults().stream()
                            .filter(fault -> fault.isFor(check.name()))
                            .toList();
                    assertThat(faults).as("faults for " + check.id()).isNotEmpty();
                    for (Fault fault : faults) {
                        CheckResult outcome = under(fault, checks -> runNamed(check.name(), checks));
                        assertThat(outcome.status() + " " + outcome.detail())
                                .as(check.id())
                                .startsWith("FAIL")
                                .contains(fault.says());
                        assertThat(outcome.exchange())
                                .as("the exchange of " + check.id())
                                .isNotEmpty();
                    }
                }));
    }

    @Test
    void everyFaultHasItsCheckAndEveryCheckIsInTheManual() throws IOException {
        List<Check> all = withChecks(checks -> checks);
        assertThat(all).extracting(Check::id).doesNotHaveDuplicates();
        assertThat(faults()).allMatch(fault -> all.stream().anyMatch(check -> fault.isFor(check.name())));
        String manual = Files.readString(Checkout.ROOT.resolve("docs/conformance.md"));
        assertThat(all.stream()
                        .map(check -> check.name().replaceAll(".*\\.", ""))
                        .distinct()
                        .filter(name -> !manual.contains("`" + name + "`")))
                .isEmpty();
    }

    /** A whole run, in which a broken SHOULD is only a warning. */
    List<CheckResult> outcomesUnder(Fault fault) {
        return under(
                fault,
                checks -> checks.stream()
                        .map(new CheckRunner(transcript, Baseline.NONE, false)::run)
                        .toList());
    }

    <T> T under(Fault fault, Function<List<Check>, T> work) {
        current.set(fault);
        try {
            return withChecks(work);
        } finally {
            current.set(Fault.none());
        }
    }

    List<CheckResult> runAll(List<Check> checks) {
        return checks.stream().map(judge::run).toList();
    }

    /** Of the checks on several tools, the first tool's is run. */
    CheckResult runNamed(String name, List<Check> checks) {
        return judge.run(checks.stream()
                .filter(check -> check.name().equals(name))
                .findFirst()
                .orElseThrow());
    }

    static List<String> brokenOrSkipped(List<CheckResult> outcomes) {
        return outcomes.stream()
                .filter(outcome -> outcome.status() != CheckResult.Status.PASS)
                .map(outcome -> outcome.status() + " " + outcome.check().id() + ": " + outcome.detail())
                .toList();
    }
}
