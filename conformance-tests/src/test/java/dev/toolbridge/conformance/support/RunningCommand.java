package dev.toolbridge.conformance.support;

import java.util.List;
import java.util.concurrent.CompletableFuture;

/** A {@code toolbridge} command that has been started, in this JVM or in one of its own. */
interface RunningCommand {
    /** Its standard error so far, which has the log. */
    String err();

    /** Completes with its exit status. */
    CompletableFuture<Integer> exit();

    /** Sends SIGTERM, and does not wait. */
    void terminate();

    /** Sends SIGHUP. */
    void hangUp();

    /** The processes that it has started, and theirs. */
    List<ProcessHandle> descendants();

    default boolean isAlive() {
        return !exit().isDone();
    }

    default int awaitExit() {
        return Waiting.result(exit());
    }
}
