package dev.toolbridge.internal.netty.app.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import ch.qos.logback.classic.AsyncAppender;
import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.ThrowableProxyUtil;
import ch.qos.logback.core.AppenderBase;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.netty.app.StartupProgress;
import dev.toolbridge.internal.netty.observe.JsonLine;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.PrintStream;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.regex.Pattern;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import tools.jackson.databind.node.ObjectNode;

/** The process's standard streams and its log. Set up in code, since parsing a logging config would slow every start. */
final class Terminal {
    private static final String LEVEL_VARIABLE = "TOOLBRIDGE_LOG";
    private static final String FORMAT_VARIABLE = "TOOLBRIDGE_LOG_FORMAT";
    private static final int MAX_QUEUED_LINES = 4_096;
    private static final DateTimeFormatter TIME =
            DateTimeFormatter.ofPattern("HH:mm:ss.SSS", Locale.ROOT).withZone(ZoneId.systemDefault());
    private static final Pattern CONTROL = Pattern.compile("[\\p{Cc}\\p{Zl}\\p{Zp}&&[^\\t]]");

    private Terminal() {}

    static void setUp() {
        System.setOut(new PrintStream(new FileOutputStream(FileDescriptor.out), true, UTF_8));
        System.setErr(new PrintStream(new FileOutputStream(FileDescriptor.err), true, UTF_8));
        LoggerContext context = (LoggerContext) LoggerFactory.getILoggerFactory();
        context.reset();
        String format = System.getenv().getOrDefault(FORMAT_VARIABLE, "").strip();
        boolean json = format.equalsIgnoreCase("json");
        AppenderBase<ILoggingEvent> lines = new AppenderBase<>() {
            @Override
            protected void append(ILoggingEvent event) {
                System.err.println(json ? asJson(event) : asText(event));
            }
        };
        lines.setContext(context);
        lines.start();
        // Whoever reads our standard error may stop, and that must not block the loop.
        AsyncAppender queue = new AsyncAppender();
        queue.setContext(context);
        queue.setQueueSize(MAX_QUEUED_LINES);
        queue.setNeverBlock(true);
        queue.addAppender(lines);
        queue.start();
        context.getLogger(Logger.ROOT_LOGGER_NAME).addAppender(queue);
        context.getLogger(Logger.ROOT_LOGGER_NAME).setLevel(Level.WARN);
        // The store reports an outage once; its client would every second.
        context.getLogger("io.lettuce").setLevel(Level.ERROR);
        context.getLogger("dev.toolbridge").setLevel(Level.toLevel(System.getenv(LEVEL_VARIABLE), Level.INFO));
        if (!json && !format.isEmpty() && !format.equalsIgnoreCase("text")) {
            context.getLogger(Terminal.class).warn("{} must be text or json, not \"{}\"", FORMAT_VARIABLE, format);
        }
    }

    /** For commands that run once: only warnings and progress, unless the user has chosen a level. */
    static void quieten() {
        LoggerContext context = (LoggerContext) LoggerFactory.getILoggerFactory();
        context.getLogger("dev.toolbridge").setLevel(Level.toLevel(System.getenv(LEVEL_VARIABLE), Level.WARN));
        context.getLogger(StartupProgress.class).setLevel(Level.toLevel(System.getenv(LEVEL_VARIABLE), Level.INFO));
    }

    /** Writes the lines that are still queued. Nothing is logged afterwards. */
    static void flushLog() {
        ((LoggerContext) LoggerFactory.getILoggerFactory()).stop();
    }

    /** Other people's text must not start a line of its own or steer the terminal. */
    static String printable(String text) {
        return CONTROL.matcher(text)
                .replaceAll(found -> String.format(
                        Locale.ROOT, "\\\\u%04x", (int) found.group().charAt(0)));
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
        String line =
                TIME.format(event.getInstant()) + " " + event.getLevel() + " " + printable(event.getFormattedMessage());
        return event.getThrowableProxy() == null
                ? line
                : line + "\n" + ThrowableProxyUtil.asString(event.getThrowableProxy());
    }
}
