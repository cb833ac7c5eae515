package dev.toolbridge.conformance.faults;

import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** How a call may end in the fault run, by the words of its answer. Any other answer fails the run. */
enum Outcome {
    SUCCEEDED("done tag-"),
    DECLINED("approval was declined|The user did not approve"),
    EXPIRED("approval expired"),
    NEEDED_REDIS("Redis cannot be reached"),
    UNKNOWN_SESSION("is unknown or has expired; start a new one"),
    INTERRUPTED("with this Idempotency-Key was interrupted"),
    TIMED_OUT("timed out after 3"),
    /** The error names the source, or its address. */
    SOURCE_BROKE("Server \\w+: |127\\.0\\.0\\.1:\\d+");

    static final List<Outcome> OF_AN_OUTAGE = List.of(NEEDED_REDIS, UNKNOWN_SESSION, INTERRUPTED);

    private final Pattern words;

    Outcome(String words) {
        this.words = Pattern.compile(words);
    }

    static Outcome of(String answer) {
        return Stream.of(values())
                .filter(outcome -> outcome.words.matcher(answer).find())
                .findFirst()
                .orElseThrow(() -> new AssertionError("No fault explains " + answer));
    }
}
