package dev.toolbridge.internal.netty.app.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.internal.netty.net.Environment;
import io.netty.util.LeakPresenceDetector;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.lang.reflect.Proxy;
import java.util.Deque;
import java.util.concurrent.ConcurrentLinkedDeque;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The context of a command that has the JVM to itself. */
final class JvmContext implements CommandContext {
    private static final Logger log = LoggerFactory.getLogger(JvmContext.class);

    private final Deque<Runnable> exitActions = new ConcurrentLinkedDeque<>();
    private final Environment environment;
    private final Logging logging;
    private volatile boolean expectsSignal;
    private volatile int status = Main.OK;

    /** Takes over the standard streams and the log. */
    JvmContext() {
        System.setOut(new PrintStream(new FileOutputStream(FileDescriptor.out), true, UTF_8));
        System.setErr(new PrintStream(new FileOutputStream(FileDescriptor.err), true, UTF_8));
        environment = Environment.system();
        logging = new Logging(new LogSettings(environment.variables()), environment.err());
        Runtime.getRuntime().addShutdownHook(new Thread(this::shutDown, "toolbridge-shutdown"));
    }

    @Override
    public Environment environment() {
        return environment;
    }

    @Override
    public OutputStream takeOutput() {
        System.setOut(System.err);
        return new FileOutputStream(FileDescriptor.out);
    }

    @Override
    public void quietenLog() {
        logging.quieten();
    }

    @Override
    public void muteSourceLog() {
        logging.muteSources();
    }

    @Override
    public void atExit(Runnable action) {
        exitActions.push(action);
    }

    @Override
    public void expectSignal() {
        expectsSignal = true;
    }

    /** By reflection, since the JDK's only way to hear a signal is outside its supported API. */
    @Override
    public void onHangUp(Runnable action) {
        try {
            Class<?> signal = Class.forName("sun.misc.Signal");
            Class<?> handler = Class.forName("sun.misc.SignalHandler");
            Object proxy = Proxy.newProxyInstance(
                    handler.getClassLoader(), new Class<?>[] {handler}, (self, method, arguments) -> {
                        action.run();
                        return null;
                    });
            signal.getMethod("handle", signal, handler)
                    .invoke(null, signal.getConstructor(String.class).newInstance("HUP"), proxy);
        } catch (ReflectiveOperationException e) {
            log.debug("This platform has no SIGHUP", e);
        }
    }

    void exit(int status) {
        this.status = status;
        System.exit(status);
    }

    private void shutDown() {
        exitActions.forEach(Runnable::run);
        if (expectsSignal) {
            reportLeaks();
        }
        logging.flush();
        if (expectsSignal) {
            Runtime.getRuntime().halt(status);
        }
    }

    /** Netty's usual detector waits for a collection. This one, if the JVM was started with it, counts exactly. */
    private void reportLeaks() {
        if (LeakPresenceDetector.class.getName().equals(System.getProperty("io.netty.customResourceLeakDetector"))) {
            try {
                LeakPresenceDetector.check();
            } catch (IllegalStateException e) {
                log.error("LEAK: a buffer was not released", e);
            }
        }
    }
}
