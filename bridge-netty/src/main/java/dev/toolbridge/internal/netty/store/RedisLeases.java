package dev.toolbridge.internal.netty.store;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.store.SharedStore;
import dev.toolbridge.internal.core.store.Store;
import dev.toolbridge.internal.core.text.Secrets;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

/**
 * Leases as members of a sorted set, each scored with the time at which it expires. Those that this process holds are
 * renewed, which also puts them back after Redis has lost them. Belongs to the loop.
 */
final class RedisLeases {
    private static final int RENEWALS_PER_LIFE = 3;

    private static final int MAX_ORPHANS = 4_096;

    private final Loop loop;
    private final RedisConnectionManager connections;
    private final Duration life;
    private final String holder = Secrets.randomId();
    private final Set<Held> held = new HashSet<>();
    /** Leases that Redis may have and nobody here wants. Left alone, they would be in the way until they expire. */
    private final List<Held> orphans = new ArrayList<>();

    private long lastNumber;

    RedisLeases(Loop loop, RedisConnectionManager connections, Duration life) {
        this.loop = loop;
        this.connections = connections;
        this.life = life;
    }

    CompletableFuture<Optional<Store.Lease>> acquire(String key, int max) {
        Held lease = new Held(key, (holder + ":" + ++lastNumber).getBytes(US_ASCII));
        boolean mayArrive = connections.status().state() != SharedStore.Connectivity.FAILED;
        return connections
                .<Boolean>send(
                        0,
                        redis -> RedisScript.LEASE.run(
                                redis, key, lease.token, RedisScript.millis(life), RedisScript.number(max)))
                .whenComplete((granted, failure) -> {
                    if (failure != null && mayArrive) {
                        lease.orphan();
                    }
                })
                .thenApply(granted -> {
                    if (!granted) {
                        return Optional.empty();
                    }
                    held.add(lease);
                    lease.renewLater();
                    return Optional.of(lease);
                });
    }

    /** Makes Redis agree again with what this process holds. */
    void restore() {
        List<Held> unwanted = List.copyOf(orphans);
        orphans.clear();
        unwanted.forEach(Held::remove);
        List.copyOf(held).forEach(Held::renew);
    }

    void releaseAll() {
        List.copyOf(held).forEach(Held::release);
    }

    private final class Held implements Store.Lease {
        private final String key;
        private final byte[] token;
        private Loop.Timer renewal = Loop.Timer.NONE;

        Held(String key, byte[] token) {
            this.key = key;
            this.token = token;
        }

        void renewLater() {
            renewal.cancel();
            renewal = loop.schedule(life.dividedBy(RENEWALS_PER_LIFE), this::renew);
        }

        void renew() {
            renewLater();
            connections.send(0, redis -> RedisScript.LEASE.run(redis, key, token, RedisScript.millis(life)));
        }

        @Override
        public void release() {
            loop.assertInLoop();
            if (held.remove(this)) {
                renewal.cancel();
                remove();
            }
        }

        void remove() {
            connections.send(0, redis -> redis.zrem(key, token)).whenComplete((removed, failure) -> {
                if (failure != null) {
                    orphan();
                }
            });
        }

        void orphan() {
            if (orphans.size() < MAX_ORPHANS) {
                orphans.add(this);
            }
        }
    }
}
