package dev.toolbridge.internal.core.text;

import java.time.Duration;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Durations as the config writes them: {@code 500ms}, {@code 30s}, {@code 5m}, {@code 2h}, {@code 30d}. */
public final class Durations {
    private static final Pattern FORM = Pattern.compile("(\\d{1,6}(?:\\.\\d{1,6})?) ?(ms|s|m|h|d)");
    /** Timers count nanoseconds in a long. */
    private static final Duration LONGEST = Duration.ofDays(36_500);

    private Durations() {}

    /** Null unless {@code text} is a number with a unit. */
    public static @Nullable Duration parse(String text) {
        Matcher parts = FORM.matcher(text.strip());
        if (!parts.matches()) {
            return null;
        }
        long unitMillis = switch (parts.group(2)) {
            case "ms" -> 1;
            case "s" -> 1_000;
            case "m" -> 60_000;
            case "h" -> 3_600_000;
            default -> 86_400_000;
        };
        return Duration.ofMillis(
                Math.min(Math.round(Double.parseDouble(parts.group(1)) * unitMillis), LONGEST.toMillis()));
    }

    public static String format(Duration duration) {
        long millis = duration.toMillis();
        if (millis % 1_000 != 0) {
            return millis + "ms";
        }
        return millis % 60_000 == 0 && millis > 60_000 ? millis / 60_000 + "m" : millis / 1_000 + "s";
    }
}
