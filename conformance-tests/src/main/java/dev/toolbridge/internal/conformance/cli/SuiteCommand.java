package dev.toolbridge.internal.conformance.cli;

import dev.toolbridge.internal.conformance.check.CannotRun;
import dev.toolbridge.internal.conformance.check.Check;
import dev.toolbridge.internal.conformance.check.CheckResult;
import dev.toolbridge.internal.conformance.check.CheckRunner;
import dev.toolbridge.internal.conformance.check.Suite;
import dev.toolbridge.internal.conformance.check.Transcript;
import dev.toolbridge.internal.conformance.report.Table;
import dev.toolbridge.internal.core.text.Glob;
import dev.toolbridge.internal.core.text.NearMiss;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** What every suite shares: choosing checks, running them, and the exit status. */
abstract class SuiteCommand implements Callable<Integer> {
    private static final int PASSED = 0;
    private static final int FAILED = 1;
    private static final int CANNOT_RUN = 2;

    @Spec
    CommandSpec spec = CommandSpec.create();

    @CommandLine.Mixin
    ConnectionOptions connection = new ConnectionOptions();

    @CommandLine.Mixin
    ReportOptions reports = new ReportOptions();

    @Option(names = "--only", paramLabel = "GLOB", split = ",", description = "Runs only the checks whose ids match.")
    List<String> only = new ArrayList<>();

    @Option(names = "--skip", paramLabel = "GLOB", split = ",", description = "Leaves out the checks whose ids match.")
    List<String> skip = new ArrayList<>();

    @Option(names = "--strict", description = "Counts a broken SHOULD as a failure.")
    boolean strict;

    @Option(names = "--verbose", description = "Prints a row for every check, and longer exchanges.")
    boolean verbose;

    /** Throws {@link CannotRun} for a bad command line. */
    abstract Suite suite(Transcript transcript);

    @Override
    public final Integer call() {
        Transcript transcript = new Transcript();
        try {
            CheckRunner judge = new CheckRunner(transcript, reports.prepare(), strict);
            try (Suite suite = suite(transcript)) {
                return run(suite, judge, transcript);
            }
        } catch (CannotRun e) {
            spec.commandLine()
                    .getErr()
                    .println("toolbridge: " + Table.printable(transcript.blanked(String.valueOf(e.getMessage()))));
            spec.commandLine().getErr().flush();
            return CANNOT_RUN;
        }
    }

    private int run(Suite suite, CheckRunner judge, Transcript transcript) {
        List<Check> checks = choose(suite.open());
        Table table = new Table(spec.commandLine().getOut(), suite.target(), checks, verbose);
        List<CheckResult> outcomes = new ArrayList<>();
        for (Check check : checks) {
            CheckResult outcome = judge.run(check);
            outcomes.add(outcome);
            table.add(outcome);
        }
        table.finish(outcomes);
        transcript
                .blanked(suite.findings())
                .lines()
                .map(Table::printable)
                .forEach(spec.commandLine().getOut()::println);
        spec.commandLine().getOut().flush();
        reports.write(spec.name(), suite.target(), outcomes, judge.baseline());
        if (outcomes.stream().allMatch(outcome -> outcome.status() == CheckResult.Status.SKIP)) {
            throw new CannotRun("every check was skipped, so nothing was tested");
        }
        return outcomes.stream().anyMatch(outcome -> outcome.status().failsTheRun()) ? FAILED : PASSED;
    }

    private List<Check> choose(List<Check> all) {
        // A mistyped filter must not pass for a green run.
        for (String glob : only) {
            if (all.stream().noneMatch(check -> matches(check, glob))) {
                String nearest =
                        NearMiss.nearest(glob, all.stream().map(Check::name).toList(), 3);
                throw new CannotRun("--only " + glob + " matches no check; "
                        + (nearest == null ? "ids look like " + all.get(0).id() : "did you mean " + nearest + "?"));
            }
        }
        List<Check> chosen = all.stream()
                .filter(check -> only.isEmpty() || only.stream().anyMatch(glob -> matches(check, glob)))
                .filter(check -> skip.stream().noneMatch(glob -> matches(check, glob)))
                .toList();
        if (chosen.isEmpty()) {
            throw new CannotRun("--skip leaves no check to run");
        }
        return chosen;
    }

    private static boolean matches(Check check, String pattern) {
        Glob glob = new Glob(pattern.strip());
        return glob.matches(check.id()) || glob.matches(check.name());
    }
}
