package dev.toolbridge.internal.netty.observe;

import dev.toolbridge.internal.core.text.Excerpt;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import org.slf4j.LoggerFactory;

/** Brings the complaints of OpenTelemetry's exporter, which it makes through the JDK's logging, into our log as one line each. */
final class ExporterLog extends Handler {
    /** Held here, since the JDK forgets a logger that nobody holds, and its handlers with it. */
    private static final java.util.logging.Logger EXPORTER =
            java.util.logging.Logger.getLogger("io.opentelemetry.exporter");

    private ExporterLog() {}

    static synchronized void install() {
        if (EXPORTER.getUseParentHandlers()) {
            EXPORTER.setUseParentHandlers(false);
            EXPORTER.addHandler(new ExporterLog());
        }
    }

    @Override
    public void publish(LogRecord complaint) {
        if (complaint.getLevel().intValue() >= Level.WARNING.intValue()) {
            Throwable cause = complaint.getThrown();
            LoggerFactory.getLogger(ExporterLog.class)
                    .warn(
                            "Tracing: {}{}",
                            Excerpt.of(String.valueOf(complaint.getMessage())),
                            cause == null ? "" : " (" + cause + ")");
        }
    }

    @Override
    public void flush() {}

    @Override
    public void close() {}
}
