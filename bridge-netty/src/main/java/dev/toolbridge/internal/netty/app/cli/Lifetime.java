package dev.toolbridge.internal.netty.app.cli;

import dev.toolbridge.internal.netty.app.Bridge;
import dev.toolbridge.internal.netty.config.Config;
import io.netty.util.LeakPresenceDetector;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import org.slf4j.LoggerFactory;

/** Ties a bridge to the process, so that however that ends, calls drain and no child is left. */
final class Lifetime {
    private Lifetime() {}

    /** For a command that does its job and exits. */
    static Bridge forOneJob(Config config) {
        Terminal.quieten();
        Bridge bridge = new Bridge(config, Map.of());
        Runtime.getRuntime().addShutdownHook(new Thread(bridge::close, "toolbridge-shutdown"));
        return bridge;
    }

    /** For a server, which is meant to be ended by a signal: a clean shutdown then exits with 0. */
    static void closeOnSignal(Bridge bridge) {
        Runtime.getRuntime()
                .addShutdownHook(new Thread(
                        () -> {
                            bridge.close();
                            reportLeaks();
                            Terminal.flushLog();
                            Runtime.getRuntime().halt(Main.exitStatus());
                        },
                        "toolbridge-shutdown"));
    }

    /** Netty's usual detector waits for a collection. This one, if the JVM was started with it, counts exactly. */
    private static void reportLeaks() {
        if (LeakPresenceDetector.class.getName().equals(System.getProperty("io.netty.customResourceLeakDetector"))) {
            try {
                LeakPresenceDetector.check();
            } catch (IllegalStateException e) {
                LoggerFactory.getLogger(Lifetime.class).error("LEAK: a buffer was not released", e);
            }
        }
    }

    static int serveForever() throws InterruptedException {
        new CountDownLatch(1).await();
        return Main.OK;
    }
}
