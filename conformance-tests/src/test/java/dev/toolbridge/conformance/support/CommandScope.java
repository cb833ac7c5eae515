package dev.toolbridge.conformance.support;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.turbo.TurboFilter;
import ch.qos.logback.core.filter.Filter;
import ch.qos.logback.core.spi.FilterReply;
import dev.toolbridge.internal.netty.app.cli.LogSettings;
import dev.toolbridge.internal.netty.net.Environment;
import io.netty.util.LeakPresenceDetector;
import io.netty.util.ResourceLeakDetector;
import io.netty.util.ResourceLeakDetectorFactory;
import java.util.Map;
import org.junit.jupiter.api.extension.Extension;
import org.slf4j.LoggerFactory;
import org.slf4j.Marker;

/**
 * Gives an in-process command its own log and its own count of buffers. Logback and Netty keep both per JVM, so they are
 * told apart by thread: a thread belongs to the scope of the thread that made it.
 */
public final class CommandScope {
    private static final InheritableThreadLocal<CommandScope> CURRENT = new InheritableThreadLocal<>();

    private final LeakPresenceDetector.ResourceScope buffers = new LeakPresenceDetector.ResourceScope("command");
    private final Environment environment;
    private final LogSettings settings;
    private volatile Map<String, Level> levels;

    CommandScope(Environment environment) {
        this.environment = environment;
        this.settings = new LogSettings(environment.variables());
        this.levels = settings.levels(false);
    }

    Thread newThread(Runnable work) {
        Thread thread = new Thread(
                () -> {
                    CURRENT.set(this);
                    work.run();
                },
                "toolbridge-command");
        thread.setDaemon(true);
        return thread;
    }

    void quietenLog() {
        levels = settings.levels(true);
    }

    boolean hasUnreleasedBuffers() {
        return buffers.hasOpenResources();
    }

    private Level levelOf(String logger) {
        for (String name = logger; !name.isEmpty(); name = name.substring(0, Math.max(name.lastIndexOf('.'), 0))) {
            if (levels.containsKey(name)) {
                return levels.get(name);
            }
        }
        return levels.get(Logger.ROOT_LOGGER_NAME);
    }

    /** JUnit loads this before any test class, and so before Netty has made a buffer. */
    public static final class Installer implements Extension {
        static {
            ResourceLeakDetectorFactory.setResourceLeakDetectorFactory(new LeakDetectors());
            LoggerContext logback = (LoggerContext) LoggerFactory.getILoggerFactory();
            logback.addTurboFilter(new Levels());
            logback.getLogger(Logger.ROOT_LOGGER_NAME).getAppender("console").addFilter(new Redirect());
            // A JVM prints these on standard error, where a test finds them.
            Thread.setDefaultUncaughtExceptionHandler((thread, failure) ->
                    LoggerFactory.getLogger(CommandScope.class).error("Uncaught in {}", thread.getName(), failure));
        }
    }

    private static final class LeakDetectors extends ResourceLeakDetectorFactory {
        @Override
        @SuppressWarnings("deprecation") // It is the only abstract method.
        public <T> ResourceLeakDetector<T> newResourceLeakDetector(Class<T> type, int interval, long maxActive) {
            return new LeakPresenceDetector<>(type) {
                @Override
                protected ResourceScope currentScope() throws AllocationProhibitedException {
                    CommandScope scope = CURRENT.get();
                    return scope == null ? super.currentScope() : scope.buffers;
                }
            };
        }
    }

    private static final class Levels extends TurboFilter {
        @Override
        public FilterReply decide(
                Marker marker, Logger logger, Level level, String format, Object[] values, Throwable failure) {
            CommandScope scope = CURRENT.get();
            if (scope == null) {
                return FilterReply.NEUTRAL;
            }
            return level.isGreaterOrEqual(scope.levelOf(logger.getName())) ? FilterReply.ACCEPT : FilterReply.DENY;
        }
    }

    private static final class Redirect extends Filter<ILoggingEvent> {
        @Override
        public FilterReply decide(ILoggingEvent event) {
            CommandScope scope = CURRENT.get();
            if (scope == null) {
                return FilterReply.NEUTRAL;
            }
            scope.environment.err().println(scope.settings.line(event));
            return FilterReply.DENY;
        }
    }
}
