package dev.toolbridge.internal.core.store;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.core.access.FairLru;
import dev.toolbridge.internal.core.call.Loop;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The store of a single process. Past its size, the least recently used values of the owner that holds most go first. */
public final class MemoryStore implements Store {
    private static final long MAX_BYTES =
            Math.min(64L * 1024 * 1024, Runtime.getRuntime().maxMemory() / 8);
    private static final int ENTRY_OVERHEAD_BYTES = 160;

    @SuppressWarnings("ArrayRecordComponent")
    private record StoredValue(byte[] value, long storedAt, Duration timeToLive) {
        boolean isOver(long now) {
            return Duration.ofNanos(now - storedAt).compareTo(timeToLive) >= 0;
        }
    }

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

    /** In order of use. A cache that admits by frequency would, once full, drop the new values, whose repeats are due. */
    private final Map<String, StoredValue> entries = new LinkedHashMap<>(16, 0.75f, true);

    private final FairLru<String> evictionOrder = new FairLru<>();
    private final Loop loop;

    public MemoryStore(Loop loop) {
        this.loop = loop;
    }

    @Override
    public CompletableFuture<Optional<byte[]>> get(String key) {
        loop.assertInLoop();
        StoredValue entry = entries.get(key);
        if (entry != null && entry.isOver(loop.nanoTime())) {
            return remove(key).thenApply(removed -> Optional.empty());
        }
        evictionOrder.touch(key);
        return completedFuture(Optional.ofNullable(entry).map(StoredValue::value));
    }

    @Override
    public CompletableFuture<Void> put(String key, byte[] value, Duration timeToLive) {
        return put("", key, value, timeToLive);
    }

    @Override
    public CompletableFuture<Void> put(String owner, String key, byte[] value, Duration timeToLive) {
        loop.assertInLoop();
        long now = loop.nanoTime();
        removeExpired(now);
        entries.put(key, new StoredValue(value, now, timeToLive));
        evictionOrder.put(owner, key, (long) ENTRY_OVERHEAD_BYTES + key.length() + value.length);
        while (evictionOrder.totalWeight() > MAX_BYTES && entries.size() > 1) {
            remove(evictionOrder.evictionCandidates().iterator().next());
        }
        return completedFuture(null);
    }

    private void removeExpired(long now) {
        while (!entries.isEmpty()) {
            Map.Entry<String, StoredValue> leastRecent =
                    entries.entrySet().iterator().next();
            if (!leastRecent.getValue().isOver(now)) {
                return;
            }
            remove(leastRecent.getKey());
        }
    }

    @Override
    public CompletableFuture<Void> remove(String key) {
        entries.remove(key);
        evictionOrder.remove(key);
        return completedFuture(null);
    }

    @Override
    public CompletableFuture<Count> add(String key, long amount, @Nullable Duration window) {
        loop.assertInLoop();
        long now = loop.nanoTime();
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
        long now = loop.nanoTime();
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
        loop.assertInLoop();
        if (leases.getOrDefault(key, 0) >= max) {
            return completedFuture(Optional.empty());
        }
        leases.merge(key, 1, Integer::sum);
        return completedFuture(
                Optional.of(() -> leases.computeIfPresent(key, (same, held) -> held == 1 ? null : held - 1)));
    }
}
