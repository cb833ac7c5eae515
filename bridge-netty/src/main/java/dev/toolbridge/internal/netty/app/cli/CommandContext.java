package dev.toolbridge.internal.netty.app.cli;

import dev.toolbridge.internal.netty.net.Environment;
import java.io.OutputStream;

/** What a command needs of the process that runs it. */
public interface CommandContext {
    Environment environment();

    /** Reserves standard output for a protocol, so that no stray print can corrupt it. Its failures are thrown. */
    OutputStream takeOutput();

    /** From now on, logs only warnings and progress, unless the user has chosen a level. */
    void quietenLog();

    /** For a command that reports on each source itself: their warnings are not logged too, unless the user has chosen a level. */
    default void muteSourceLog() {}

    /** Runs {@code action} when the process ends, however that happens. The latest action runs first. */
    void atExit(Runnable action);

    /** For a server, which is meant to be ended by a signal: a clean shutdown then exits with 0. */
    void expectSignal();

    /** Runs {@code action} at each SIGHUP. */
    void onHangUp(Runnable action);
}
