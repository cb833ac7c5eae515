package dev.toolbridge.internal.adapters.provider;

import java.util.IdentityHashMap;
import java.util.function.Function;

/** Remembers, by identity, what was worked out for the parts of a history, for as long as each round has them again. */
public final class RoundMemo<K, V> {
    private IdentityHashMap<K, V> last = new IdentityHashMap<>(0);
    private IdentityHashMap<K, V> current = new IdentityHashMap<>(0);

    public void startRound() {
        last = current;
        current = new IdentityHashMap<>(last.size());
    }

    public V get(K part, Function<K, V> compute) {
        V known = last.get(part);
        V value = known != null ? known : compute.apply(part);
        current.put(part, value);
        return value;
    }
}
