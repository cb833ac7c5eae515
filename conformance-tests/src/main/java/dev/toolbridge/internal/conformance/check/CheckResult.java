package dev.toolbridge.internal.conformance.check;

import java.time.Duration;
import java.util.List;
import java.util.Locale;

/**
 * How one check went.
 *
 * @param detail what went wrong, why it was skipped, or what it found out
 * @param exchange what was said, kept only where the rule was broken
 */
public record CheckResult(Check check, Status status, String detail, List<Transcript.Line> exchange, Duration time) {
    public enum Status {
        PASS,
        FAIL,
        WARN,
        SKIP,
        /** Broken, as the baseline says. */
        KNOWN,
        /** Passed, though the baseline says that it is broken. */
        FIXED;

        public boolean failsTheRun() {
            return this == FAIL || this == FIXED;
        }

        public String word() {
            return name().toLowerCase(Locale.ROOT);
        }
    }
}
