package dev.toolbridge.internal.netty.app.cli;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.ThrowableProxyUtil;
import dev.toolbridge.internal.core.catalog.SourceStatus;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.netty.app.StartupProgress;
import dev.toolbridge.internal.netty.observe.JsonLine;
import dev.toolbridge.internal.netty.outbound.http.RefreshingSource;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.Map;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import tools.jackson.databind.node.ObjectNode;

/** The levels and the format of the log, as the environment chooses them. */
public final class LogSettings {
    private static final String LEVEL_VARIABLE = "TOOLBRIDGE_LOG";
    private static final String FORMAT_VARIABLE = "TOOLBRIDGE_LOG_FORMAT";
    private static final DateTimeFormatter TIME =
            DateTimeFormatter.ofPattern("HH:mm:ss.SSS", Locale.ROOT).withZone(ZoneId.systemDefault());

    private final String level;
    private final String format;

    public LogSettings(Map<String, String> variables) {
        this.level = variables.getOrDefault(LEVEL_VARIABLE, "");
        this.format = variables.getOrDefault(FORMAT_VARIABLE, "").strip();
    }

    /** By the name of a logger. A {@code quiet} log has only warnings and progress, unless the user has chosen a level. */
    public Map<String, Level> levels(boolean quiet) {
        return Map.of(
                Logger.ROOT_LOGGER_NAME,
                Level.WARN,
                // The store reports an outage once; its client would every second.
                "io.lettuce",
                Level.ERROR,
                "dev.toolbridge",
                Level.toLevel(level, quiet ? Level.WARN : Level.INFO),
                StartupProgress.class.getName(),
                Level.toLevel(level, Level.INFO));
    }

    /** The levels of the loggers that say how sources are doing, for when nobody needs to hear that. */
    Map<String, Level> withSourcesMuted() {
        Level muted = Level.toLevel(level, Level.ERROR);
        return Map.of(SourceStatus.class.getPackageName(), muted, RefreshingSource.class.getName(), muted);
    }

    public String line(ILoggingEvent event) {
        return format.equalsIgnoreCase("json") ? asJson(event) : asText(event);
    }

    /** To be called once the log is set up. */
    void warnOfUnknownFormat() {
        if (!format.isEmpty() && !format.equalsIgnoreCase("text") && !format.equalsIgnoreCase("json")) {
            LoggerFactory.getLogger(LogSettings.class)
                    .warn("{} must be text or json, not \"{}\"", FORMAT_VARIABLE, format);
        }
    }

    private static String asJson(ILoggingEvent event) {
        ObjectNode line = Json.object()
                .put("time", JsonLine.time(event.getInstant()))
                .put("level", event.getLevel().toString())
                .put("logger", event.getLoggerName())
                .put("message", event.getFormattedMessage());
        if (event.getThrowableProxy() != null) {
            line.put("exception", ThrowableProxyUtil.asString(event.getThrowableProxy()));
        }
        return JsonLine.of(line);
    }

    private static String asText(ILoggingEvent event) {
        String line = TIME.format(event.getInstant()) + " " + event.getLevel() + " "
                + Terminal.printable(event.getFormattedMessage());
        return event.getThrowableProxy() == null
                ? line
                : line + "\n" + ThrowableProxyUtil.asString(event.getThrowableProxy());
    }
}
