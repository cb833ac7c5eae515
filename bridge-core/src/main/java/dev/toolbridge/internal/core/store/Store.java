package dev.toolbridge.internal.core.store;

import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * What replicas can share: values, counters and leases, each under a key. Called on the loop, and its futures complete
 * there. A store that cannot be reached fails them with a {@code CallException} of kind {@code UNAVAILABLE}.
 */
public interface Store {
    /** The value under {@code key}, unless it has expired or been evicted. The caller must not change it. */
    CompletableFuture<Optional<byte[]>> get(String key);

    /** Replaces the value under {@code key} with one of the bridge's own. The caller must not change it afterwards. */
    CompletableFuture<Void> put(String key, byte[] value, Duration timeToLive);

    /**
     * The same for a value that is kept for a principal. A store that runs out of room drops the values of whichever owner
     * holds most, so that none can push out another's.
     *
     * @param owner the principal's id
     */
    default CompletableFuture<Void> put(String owner, String key, byte[] value, Duration timeToLive) {
        return put(key, value, timeToLive);
    }

    CompletableFuture<Void> remove(String key);

    /**
     * Adds to a counter. Its window opens with the first amount above zero, and it is zero again when that has passed.
     *
     * @param amount 0 to only read it
     * @param window null for a counter that never starts again
     */
    CompletableFuture<Count> add(String key, long amount, @Nullable Duration window);

    /** Takes one of at most {@code max} leases, if one is free. It is held until it is released or this process dies. */
    CompletableFuture<Optional<Lease>> acquire(String key, int max);

    /** This store as every replica sees it, for a step that a replica must not take alone. */
    default Store withoutFallback() {
        return this;
    }

    /** A counter's value, and how long its window stays open; zero if it has none. */
    record Count(long value, Duration resetsIn) {}

    interface Lease {

        /** Called once. */
        void release();
    }
}
