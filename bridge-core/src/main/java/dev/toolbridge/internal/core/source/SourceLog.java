package dev.toolbridge.internal.core.source;

import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.core.text.Redactor;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.regex.Pattern;

/** The last lines that a source's process printed, and what the bridge noted of its state. Any thread may use it. */
public final class SourceLog {
    static final int MAX_LINES = 100;
    static final int MAX_LINE_CHARS = 4096;

    /** A terminal's escape sequences, and the control characters that could move its cursor. */
    private static final Pattern CONTROLS = Pattern.compile("\\e\\[[0-?]*[ -/]*[@-~]|[\\p{Cc}&&[^\\t]]");

    public enum Kind {
        /** A process has been started. */
        START,
        OUTPUT,
        /** The source has failed, or begun to work. */
        STATE
    }

    public record Line(Instant time, Kind kind, String text) {}

    private final Redactor secrets;
    private final Deque<Line> lines = new ArrayDeque<>();

    public SourceLog(List<String> secrets) {
        this.secrets = new Redactor(secrets);
    }

    public synchronized void add(Instant time, Kind kind, String text) {
        if (lines.size() == MAX_LINES) {
            lines.removeFirst();
        }
        lines.addLast(new Line(time, kind, Excerpt.of(text, MAX_LINE_CHARS)));
    }

    /** Oldest first. Most lines are never read, so they are cleaned here and not when they are added. */
    public List<Line> lines() {
        return copy().stream()
                .map(line -> new Line(line.time(), line.kind(), cleaned(line.text())))
                .toList();
    }

    /** What has been printed since a process was last started. */
    public List<String> lastOutput() {
        List<String> output = new ArrayList<>();
        for (Line line : copy()) {
            if (line.kind() == Kind.START) {
                output.clear();
            } else if (line.kind() == Kind.OUTPUT) {
                output.add(line.text());
            }
        }
        return output.stream().map(this::cleaned).toList();
    }

    private synchronized List<Line> copy() {
        return List.copyOf(lines);
    }

    private String cleaned(String text) {
        return secrets.redact(CONTROLS.matcher(text).replaceAll(""));
    }
}
