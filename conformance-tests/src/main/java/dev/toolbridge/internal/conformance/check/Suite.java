package dev.toolbridge.internal.conformance.check;

import java.util.List;

/** The checks of one target, with whatever they need running. */
public interface Suite extends AutoCloseable {
    /** Reaches the target and returns its checks, in the order in which they must run. Throws {@link CannotRun}. */
    List<Check> open();

    /** What is being tested, for people. Holds no secret. */
    String target();

    /** What else it finds out once the checks have run, for people; empty if nothing. */
    default String findings() {
        return "";
    }

    @Override
    default void close() {}
}
