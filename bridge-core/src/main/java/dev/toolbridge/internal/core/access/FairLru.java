package dev.toolbridge.internal.core.access;

import static java.util.Objects.requireNonNull;

import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.NavigableSet;
import java.util.TreeSet;

/**
 * The eviction order of a cache that several owners fill: the least recently used entry of whichever owner holds most.
 * One owner may use all the room while nobody else wants it, but never pushes out an owner that holds less than it does.
 * Not thread-safe.
 */
public final class FairLru<K> {
    private static final class Holdings<K> {
        final String owner;
        final Map<K, Long> weights = new LinkedHashMap<>(16, 0.75f, true);
        long total;

        Holdings(String owner) {
            this.owner = owner;
        }
    }

    private final Map<K, Holdings<K>> byKey = new HashMap<>();
    private final Map<String, Holdings<K>> byOwner = new HashMap<>();
    private final NavigableSet<Holdings<K>> lightestFirst =
            new TreeSet<>(Comparator.<Holdings<K>>comparingLong(holdings -> holdings.total)
                    .thenComparing(holdings -> holdings.owner));
    private long total;

    /** Adds {@code key}, or gives it a new weight, as its owner's most recently used. */
    public void put(String owner, K key, long weight) {
        remove(key);
        Holdings<K> holdings = byOwner.computeIfAbsent(owner, Holdings::new);
        holdings.weights.put(key, weight);
        byKey.put(key, holdings);
        reweigh(holdings, weight);
    }

    public void touch(K key) {
        Holdings<K> holdings = byKey.get(key);
        if (holdings != null) {
            holdings.weights.computeIfPresent(key, (same, weight) -> weight);
        }
    }

    public void remove(K key) {
        Holdings<K> holdings = byKey.remove(key);
        if (holdings != null) {
            reweigh(holdings, -requireNonNull(holdings.weights.remove(key)));
        }
    }

    private void reweigh(Holdings<K> holdings, long change) {
        lightestFirst.remove(holdings);
        holdings.total += change;
        total += change;
        if (holdings.weights.isEmpty()) {
            byOwner.remove(holdings.owner);
        } else {
            lightestFirst.add(holdings);
        }
    }

    public long totalWeight() {
        return total;
    }

    /** The keys of the owner that holds most, least recently used first. There must be an entry. */
    public Collection<K> evictionCandidates() {
        return Collections.unmodifiableSet(lightestFirst.last().weights.keySet());
    }
}
