package dev.toolbridge.internal.core.store;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.core.call.Loop;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * A shared store for users who would rather go on alone than fail while it cannot be reached.
 *
 * <p>A counter then goes on from its last shared value, and what was counted alone is added once the store is back.
 * Leases are limited per replica. A value is kept here; reading one that is not here still fails, since it may exist.
 */
public final class FallbackStore implements Store {
    private static final int MAX_UNSYNCED = 10_000;

    /** What the shared counter has not been told. */
    private record Unsynced(long amount, @Nullable Duration window) {}

    private final SharedStore shared;
    private final MemoryStore local;
    private final Map<String, Unsynced> unsynced = new HashMap<>();

    public FallbackStore(Loop loop, SharedStore shared) {
        this.local = new MemoryStore(loop);
        this.shared = shared;
        shared.whenReached(() -> Map.copyOf(unsynced).forEach((key, pending) -> add(key, 0, pending.window())));
    }

    @Override
    public CompletableFuture<Optional<byte[]>> get(String key) {
        return local.get(key).thenCompose(own -> own.isPresent() ? completedFuture(own) : shared.get(key));
    }

    @Override
    public CompletableFuture<Void> put(String key, byte[] value, Duration timeToLive) {
        return put("", key, value, timeToLive);
    }

    @Override
    public CompletableFuture<Void> put(String owner, String key, byte[] value, Duration timeToLive) {
        local.remove(key);
        return shared.put(owner, key, value, timeToLive)
                .exceptionallyCompose(failure -> local.put(owner, key, value, timeToLive));
    }

    @Override
    public CompletableFuture<Void> remove(String key) {
        local.remove(key);
        return shared.remove(key);
    }

    @Override
    public CompletableFuture<Count> add(String key, long amount, @Nullable Duration window) {
        long total = amount + takeUnsynced(key);
        return shared.add(key, total, window)
                .thenApply(count -> {
                    local.set(key, count, window);
                    return count;
                })
                .exceptionallyCompose(failure -> {
                    if (total > 0 && (unsynced.size() < MAX_UNSYNCED || unsynced.containsKey(key))) {
                        unsynced.merge(
                                key,
                                new Unsynced(total, window),
                                (old, more) -> new Unsynced(old.amount() + total, window));
                    }
                    return local.add(key, amount, window);
                });
    }

    /** What was counted in a window that has passed need not be added any more. */
    private long takeUnsynced(String key) {
        Unsynced pending = unsynced.remove(key);
        return pending == null
                ? 0
                : Math.min(
                        pending.amount(),
                        local.add(key, 0, pending.window()).join().value());
    }

    /** Every lease is taken here too, so that those from before an outage still count during it. */
    @Override
    public CompletableFuture<Optional<Lease>> acquire(String key, int max) {
        return local.acquire(key, max)
                .thenCompose(own -> own.isEmpty()
                        ? completedFuture(own)
                        : shared.acquire(key, max)
                                .handle((common, failure) -> failure == null ? both(own.get(), common) : own));
    }

    private static Optional<Lease> both(Lease own, Optional<Lease> common) {
        if (common.isEmpty()) {
            own.release();
            return common;
        }
        return Optional.of(() -> {
            own.release();
            common.get().release();
        });
    }

    @Override
    public Store withoutFallback() {
        return shared;
    }
}
