package dev.toolbridge.internal.conformance.bridge;

import java.net.URI;

/** The bridge under test. */
public interface Target extends AutoCloseable {
    URI url();

    /** Stops it, if the runner started it. */
    @Override
    default void close() {}
}
