package dev.toolbridge.internal.core.call;

import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The severities of a source's log lines, least severe first. */
public enum LogLevel {
    DEBUG,
    INFO,
    NOTICE,
    WARNING,
    ERROR,
    CRITICAL,
    ALERT,
    EMERGENCY;

    public static @Nullable LogLevel named(@Nullable String name) {
        for (LogLevel level : values()) {
            if (level.label().equals(name)) {
                return level;
            }
        }
        return null;
    }

    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }

    public boolean isAtLeast(LogLevel other) {
        return compareTo(other) >= 0;
    }
}
