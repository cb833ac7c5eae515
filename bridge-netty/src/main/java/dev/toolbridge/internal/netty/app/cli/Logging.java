package dev.toolbridge.internal.netty.app.cli;

import ch.qos.logback.classic.AsyncAppender;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.AppenderBase;
import java.io.PrintStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The JVM's log. Set up in code, since parsing a logging config would slow every start. */
final class Logging {
    private static final int MAX_QUEUED_LINES = 4_096;

    private final LoggerContext context = (LoggerContext) LoggerFactory.getILoggerFactory();
    private final LogSettings settings;

    Logging(LogSettings settings, PrintStream out) {
        this.settings = settings;
        context.reset();
        AppenderBase<ILoggingEvent> lines = new AppenderBase<>() {
            @Override
            protected void append(ILoggingEvent event) {
                out.println(settings.line(event));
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

        setLevels(false);
        settings.warnOfUnknownFormat();
    }

    void quieten() {
        setLevels(true);
    }

    void muteSources() {
        settings.withSourcesMuted()
                .forEach((name, level) -> context.getLogger(name).setLevel(level));
    }

    private void setLevels(boolean quiet) {
        settings.levels(quiet).forEach((name, level) -> context.getLogger(name).setLevel(level));
    }

    /** Writes the lines that are still queued. Nothing is logged afterwards. */
    void flush() {
        context.stop();
    }
}
