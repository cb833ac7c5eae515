package dev.toolbridge.internal.conformance.report;

import dev.toolbridge.internal.conformance.check.Check;
import dev.toolbridge.internal.conformance.check.CheckResult;
import dev.toolbridge.internal.conformance.check.CheckResult.Status;
import dev.toolbridge.internal.conformance.check.Transcript;
import dev.toolbridge.internal.core.text.Excerpt;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Prints a row as each check ends. Neighbours that have nothing of their own to say share one row. */
public final class Table {
    private static final String INDENT = " ".repeat(16);
    private static final int MAX_EXCHANGE_LINES = 14;
    private static final int MAX_LINE_LENGTH = 700;
    private static final Pattern CONTROL = Pattern.compile("[\\p{Cc}\\p{Zl}\\p{Zp}\\p{Cs}\\x{FFFE}\\x{FFFF}]");

    private final PrintWriter out;
    private final int total;
    private final int nameWidth;
    private final boolean verbose;
    private final List<CheckResult> held = new ArrayList<>();
    private int done;

    public Table(PrintWriter out, String target, List<Check> checks, boolean verbose) {
        this.out = out;
        this.total = checks.size();
        this.nameWidth =
                checks.stream().mapToInt(check -> check.name().length()).max().orElse(1);
        this.verbose = verbose;
        line("Running " + total + (total == 1 ? " check on " : " checks on ") + target);
    }

    public void add(CheckResult outcome) {
        if (!held.isEmpty() && !sharesRow(held.get(0), outcome)) {
            flush();
        }
        held.add(outcome);
        done++;
        if (!sharesRow(outcome, outcome)) {
            flush();
        }
    }

    public void finish(List<CheckResult> outcomes) {
        flush();
        line("");
        outcomes.stream()
                .filter(outcome -> outcome.status().failsTheRun())
                .forEach(
                        outcome -> line(outcome.status() + " " + outcome.check().id()));
        line(Stream.of(Status.values())
                .filter(status -> count(outcomes, status) > 0 || status == Status.FAIL)
                .map(status -> count(outcomes, status) + " " + status.word())
                .collect(Collectors.joining(", ")));
    }

    /** Other people's text must not start a line of its own, steer the terminal or spoil XML. */
    public static String printable(String text) {
        return CONTROL.matcher(text)
                .replaceAll(found -> found.group().equals("\n")
                        ? "\\\\n"
                        : String.format(
                                Locale.ROOT, "\\\\u%04x", (int) found.group().charAt(0)));
    }

    static long count(List<CheckResult> outcomes, Status status) {
        return outcomes.stream().filter(outcome -> outcome.status() == status).count();
    }

    private boolean sharesRow(CheckResult first, CheckResult next) {
        if (verbose || first.status() != next.status() || !first.detail().equals(next.detail())) {
            return false;
        }
        return first.status() == Status.SKIP
                || (first.status() == Status.PASS
                        && !first.check().subject().isEmpty()
                        && first.check().name().equals(next.check().name()));
    }

    private void flush() {
        if (held.isEmpty()) {
            return;
        }
        CheckResult outcome = held.get(0);
        Check check = outcome.check();
        boolean skipped = outcome.status() == Status.SKIP;
        line(String.format(
                Locale.ROOT,
                "%8s  %-5s %-" + nameWidth + "s  %s",
                done + "/" + total,
                outcome.status(),
                check.id() + (held.size() > 1 ? " +" + (held.size() - 1) : ""),
                skipped ? outcome.detail() : check.rule()));
        if (!skipped && !outcome.detail().isEmpty()) {
            line(INDENT + outcome.detail());
        }
        if (verbose || outcome.status() == Status.FAIL) {
            exchange(outcome.exchange());
        }
        held.clear();
    }

    private void exchange(List<Transcript.Line> lines) {
        int omitted = verbose ? 0 : Math.max(0, lines.size() - MAX_EXCHANGE_LINES);
        if (omitted > 0) {
            line(INDENT + "| (" + omitted + " earlier lines; --verbose shows them)");
        }
        for (Transcript.Line each : lines.subList(omitted, lines.size())) {
            line(INDENT + "| " + each.label() + ": "
                    + (verbose ? each.text() : Excerpt.of(each.text(), MAX_LINE_LENGTH)));
        }
    }

    private void line(String text) {
        out.println(printable(text));
        out.flush();
    }
}
