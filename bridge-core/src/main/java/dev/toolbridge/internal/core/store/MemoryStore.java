package dev.toolbridge.internal.core.store;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.core.access.FairLru;
import dev.toolbridge.internal.core.call.Loop;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The store of a single process. Past its size, the least recently used values of the owner that holds most go first. */
public final class MemoryStore implements Store {
    private static final long MAX_BYTES =
            Math.min(64L * 1024 * 1024, Runtime.getRuntime().maxMemory() / 8);
    private static final int ENTRY_OVERHEAD_BYTES = 220;

    @SuppressWarnings("ArrayRecordComponent")
    private record StoredValue(String key, byte[] value, Duration expiresAt) {}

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

    private final Map<String, StoredValue> entries = new HashMap<>();
    private final NavigableSet<StoredValue> byExpiry =
            new TreeSet<>(Comparator.comparing(StoredValue::expiresAt).thenComparing(StoredValue::key));

    /** In order of use. A cache that admits by frequency would, once full, drop the new values, whose repeats are due. */
    private final FairLru<String> evictionOrder = new FairLru<>();

    private final Loop loop;
    private final long createdAt;

    public MemoryStore(Loop loop) {
        this.loop = loop;
        this.createdAt = loop.nanoTime();
    }

    @Override
    public CompletableFuture<Optional<byte[]>> get(String key) {
        loop.assertInLoop();
        removeExpired();
        StoredValue entry = entries.get(key);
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
        removeExpired();
        remove(key);
        StoredValue entry = new StoredValue(key, value, age().plus(timeToLive));
        entries.put(key, entry);
        byExpiry.add(entry);
        evictionOrder.put(owner, key, (long) ENTRY_OVERHEAD_BYTES + key.length() + value.length);
        while (evictionOrder.totalWeight() > MAX_BYTES && entries.size() > 1) {
            remove(evictionOrder.evictionCandidates().iterator().next());
        }
        return completedFuture(null);
    }

    /** What expiry is measured in, since it cannot wrap around as the clock may. */
    private Duration age() {
        return Duration.ofNanos(loop.nanoTime() - createdAt);
    }

    private void removeExpired() {
        while (!byExpiry.isEmpty() && byExpiry.first().expiresAt().compareTo(age()) <= 0) {
            remove(byExpiry.first().key());
        }
    }

    @Override
    public CompletableFuture<Void> remove(String key) {
        StoredValue entry = entries.remove(key);
        if (entry != null) {
            byExpiry.remove(entry);
            evictionOrder.remove(key);
        }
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
