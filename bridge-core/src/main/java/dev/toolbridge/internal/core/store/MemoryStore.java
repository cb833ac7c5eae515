package dev.toolbridge.internal.core.store;

import static java.util.concurrent.CompletableFuture.completedFuture;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.Expiry;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The store of a single process. Past its size, the entries that are least likely to be read again go first. */
public final class MemoryStore implements Store {
    private static final long MAX_BYTES = 64L * 1024 * 1024;
    private static final int ENTRY_OVERHEAD_BYTES = 160;

    @SuppressWarnings("ArrayRecordComponent")
    private record Entry(byte[] value, Duration timeToLive) {}

    private static final class Counter {
        final long openedAt;
        final @Nullable Duration window;
        long value;

        Counter(long openedAt, @Nullable Duration window) {
            this.openedAt = openedAt;
            this.window = window;
        }

        boolean isOver(long now) {
            return window != null && now - openedAt >= window.toNanos();
        }
    }

    private final Map<String, Counter> counters = new HashMap<>();
    private final Map<String, Integer> leases = new HashMap<>();
    private int sweepAt = 1_024;
    private @Nullable Cache<String, Entry> entries;

    @Override
    public CompletableFuture<Optional<byte[]>> get(String key) {
        return completedFuture(Optional.ofNullable(entries().getIfPresent(key)).map(Entry::value));
    }

    @Override
    public CompletableFuture<Void> put(String key, byte[] value, Duration timeToLive) {
        entries().put(key, new Entry(value, timeToLive));
        return completedFuture(null);
    }

    @Override
    public CompletableFuture<Void> remove(String key) {
        entries().invalidate(key);
        return completedFuture(null);
    }

    @Override
    public CompletableFuture<Count> add(String key, long amount, @Nullable Duration window) {
        long now = System.nanoTime();
        Counter counter = counters.get(key);
        if (counter == null || counter.isOver(now)) {
            if (amount == 0) {
                return completedFuture(new Count(0, Duration.ZERO));
            }
            forgetOldCounters(now);
            counter = new Counter(now, window);
            counters.put(key, counter);
        }
        counter.value += amount;
        return completedFuture(new Count(
                counter.value,
                counter.window == null ? Duration.ZERO : counter.window.minusNanos(now - counter.openedAt)));
    }

    /** Makes a counter say what another store's says. */
    void set(String key, Count count, @Nullable Duration window) {
        long now = System.nanoTime();
        forgetOldCounters(now);
        Counter counter = new Counter(now, window == null ? null : count.resetsIn());
        counter.value = count.value();
        counters.put(key, counter);
    }

    /** Counters are never evicted early, or a limit could be washed out; they are swept whenever their number has doubled. */
    private void forgetOldCounters(long now) {
        if (counters.size() >= sweepAt) {
            counters.values().removeIf(counter -> counter.isOver(now));
            sweepAt = Math.max(sweepAt, 2 * counters.size());
        }
    }

    @Override
    public CompletableFuture<Optional<Lease>> acquire(String key, int max) {
        if (leases.getOrDefault(key, 0) >= max) {
            return completedFuture(Optional.empty());
        }
        leases.merge(key, 1, Integer::sum);
        return completedFuture(
                Optional.of(() -> leases.computeIfPresent(key, (same, held) -> held == 1 ? null : held - 1)));
    }

    /** Made on first use, so that a bridge which stores nothing does not load the cache's classes. */
    private Cache<String, Entry> entries() {
        if (entries == null) {
            entries = Caffeine.newBuilder()
                    .executor(Runnable::run)
                    .maximumWeight(MAX_BYTES)
                    .weigher((String key, Entry entry) -> ENTRY_OVERHEAD_BYTES + key.length() + entry.value().length)
                    .expireAfter(Expiry.writing((String key, Entry entry) -> entry.timeToLive()))
                    .build();
        }
        return entries;
    }
}
