package dev.toolbridge.internal.core.pipeline;

import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.Loop;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;

/** The pause before another attempt. */
public final class Backoff {
    private static final int MAX_DOUBLINGS = 16;

    private Backoff() {}

    /** Between half and all of a time that doubles from {@code first} up to {@code most}. */
    public static Duration jittered(Duration first, Duration most, int retriesSoFar) {
        long ceiling = Math.min(first.toMillis() << Math.min(retriesSoFar, MAX_DOUBLINGS), most.toMillis());
        return Duration.ofMillis(ThreadLocalRandom.current().nextLong(ceiling / 2, ceiling + 1));
    }

    /** Completes after {@code delay}, or fails as soon as {@code cancellation} is given. */
    public static CompletableFuture<Void> pause(Loop loop, Duration delay, Cancellation cancellation) {
        CompletableFuture<Void> over = new CompletableFuture<>();
        Loop.Timer timer = loop.schedule(delay, () -> over.complete(null));
        cancellation.onCancel(cause -> {
            timer.cancel();
            over.completeExceptionally(cause);
        });
        return over;
    }
}
