package dev.toolbridge.internal.netty.app.cli;

import dev.toolbridge.internal.netty.app.Bridge;
import dev.toolbridge.internal.netty.config.Config;
import java.util.Map;
import java.util.concurrent.CountDownLatch;

/** Ties a bridge to the process, so that however that ends, calls drain and no child is left. */
final class Lifetime {
    private Lifetime() {}

    /** For a command that does its job and exits. */
    static Bridge forOneJob(Config config, CommandContext context) {
        context.quietenLog();
        return start(config, context);
    }

    /** For a command that serves until a signal ends it. */
    static Bridge forServer(Config config, CommandContext context) {
        Bridge bridge = start(config, context);
        context.expectSignal();
        return bridge;
    }

    private static Bridge start(Config config, CommandContext context) {
        Bridge bridge = new Bridge(config, Map.of(), context.environment());
        context.atExit(bridge::close);
        return bridge;
    }

    /** Returns only if the thread is interrupted. */
    static int serveForever() {
        try {
            new CountDownLatch(1).await();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        return Main.OK;
    }
}
