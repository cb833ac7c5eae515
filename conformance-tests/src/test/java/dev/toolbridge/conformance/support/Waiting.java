package dev.toolbridge.conformance.support;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;
import org.awaitility.core.ConditionTimeoutException;

/** Waiting for a condition, long enough for a loaded machine. */
public final class Waiting {
    public static final Duration TIMEOUT = Duration.ofMinutes(2);

    private Waiting() {}

    public static ConditionFactory soon() {
        return Awaitility.await()
                .dontCatchUncaughtExceptions()
                .pollInSameThread()
                .atMost(TIMEOUT)
                .pollDelay(Duration.ZERO)
                .pollInterval(Duration.ofMillis(10));
    }

    /** Removes the first element that is {@code wanted} from a list that another thread fills, once there is one. */
    public static <T> T take(List<T> unread, Predicate<T> wanted) {
        try {
            T found = soon().until(() -> unread.stream().filter(wanted).findFirst(), Optional::isPresent)
                    .orElseThrow();
            unread.remove(found);
            return found;
        } catch (ConditionTimeoutException e) {
            throw new AssertionError("What was wanted is not among " + unread, e);
        }
    }

    /** What {@code future} completes with; fails the test if it does not. */
    public static <T> T result(CompletableFuture<T> future) {
        return future.copy().orTimeout(TIMEOUT.toSeconds(), TimeUnit.SECONDS).join();
    }

    /** The next element of {@code queue}; fails the test if none comes. */
    public static <T> T next(BlockingQueue<T> queue) {
        try {
            return requireNonNull(queue.poll(TIMEOUT.toSeconds(), TimeUnit.SECONDS), "nothing arrived");
        } catch (InterruptedException e) {
            throw new AssertionError(e);
        }
    }
}
