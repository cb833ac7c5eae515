package dev.toolbridge.internal.conformance.wire;

import dev.toolbridge.internal.conformance.check.Failed;
import java.time.Duration;

/** Waiting, for a runner that has nothing else to do. */
public final class Pause {
    private Pause() {}

    public static void of(Duration time) {
        try {
            Thread.sleep(time.toMillis());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new Failed("interrupted");
        }
    }
}
