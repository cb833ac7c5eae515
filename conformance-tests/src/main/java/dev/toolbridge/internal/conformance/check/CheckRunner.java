package dev.toolbridge.internal.conformance.check;

import dev.toolbridge.internal.conformance.check.CheckResult.Status;
import dev.toolbridge.internal.core.text.Excerpt;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/**
 * Runs checks, one at a time, and says what each result means.
 *
 * @param strict whether breaking a SHOULD is a failure too
 */
public record CheckRunner(Transcript transcript, Baseline baseline, boolean strict) {
    private static final int MAX_DETAIL_LENGTH = 1_500;

    public CheckResult run(Check check) {
        transcript.clear();
        long start = System.nanoTime();
        Optional<String> excuse = baseline.reason(check.id());
        Status status;
        String detail;
        List<Transcript.Line> exchange = List.of();
        try {
            check.trial().run();
            status = excuse.isPresent() ? Status.FIXED : Status.PASS;
            detail = excuse.isPresent() ? "passes now, so take it out of the baseline" : transcript.finding();
        } catch (Skipped e) {
            status = Status.SKIP;
            detail = String.valueOf(e.getMessage());
        } catch (RuntimeException e) {
            // An answer so odd that a check cannot read it is the target's fault too, and must not end the run.
            detail = (e instanceof Failed ? "" : "the answer could not be read: ") + e.getMessage();
            exchange = transcript.lines();
            status = strict || check.level() == Check.Level.MUST ? Status.FAIL : Status.WARN;
            status = excuse.isPresent() ? Status.KNOWN : status;
        }
        Duration time = Duration.ofNanos(System.nanoTime() - start);
        return new CheckResult(
                check, status, Excerpt.of(transcript.blanked(detail), MAX_DETAIL_LENGTH), exchange, time);
    }
}
