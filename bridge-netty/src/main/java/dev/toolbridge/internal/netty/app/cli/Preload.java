package dev.toolbridge.internal.netty.app.cli;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.schema.SchemaCompiler;
import dev.toolbridge.internal.netty.net.NettyLoop;

/** Loads the slowest libraries on another core while the command line is read. */
final class Preload {
    private static final Thread THREAD = new Thread(Preload::load, "toolbridge-preload");

    private Preload() {}

    static void start() {
        THREAD.setDaemon(true);
        THREAD.start();
    }

    private static void load() {
        NettyLoop.loadLibrary();
        new SchemaCompiler().compile(Json.object().put("type", "object"));
    }

    /** Two threads that initialise the same classes in different orders can deadlock, so a bridge waits for this. */
    static void await() throws InterruptedException {
        THREAD.join();
    }
}
