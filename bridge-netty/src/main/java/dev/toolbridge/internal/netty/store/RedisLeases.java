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
 * Leases as members of a sorted set, each scored with the time at which it lapses. Those that this process holds are
 * renewed, which also puts them back after Redis has lost them. Belongs to the loop.
 */
final class RedisLeases {
    private static final int RENEWALS_PER_LIFE = 3;

    private static final int MAX_STRAYS = 4_096;

    private final Loop loop;
    private final RedisLink link;
    private final Duration life;
    private final String holder = Secrets.randomId();
    private final Set<Held> held = new HashSet<>();
    /** Leases that Redis may have and nobody here wants. Left alone, they would be in the way until they lapse. */
    private final List<Held> strays = new ArrayList<>();

    private long lastNumber;

    RedisLeases(Loop loop, RedisLink link, Duration life) {
        this.loop = loop;
        this.link = link;
        this.life = life;
    }

    CompletableFuture<Optional<Store.Lease>> acquire(String key, int max) {
        Held lease = new Held(key, (holder + ":" + ++lastNumber).getBytes(US_ASCII));
        boolean mayArrive = link.status().state() != SharedStore.State.FAILED;
        return link.<Boolean>send(
                        0, redis -> Script.LEASE.run(redis, key, lease.token, Script.millis(life), Script.number(max)))
                .whenComplete((granted, failure) -> {
                    if (failure != null && mayArrive) {
                        lease.stray();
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
        List<Held> unwanted = List.copyOf(strays);
        strays.clear();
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
            link.send(0, redis -> Script.LEASE.run(redis, key, token, Script.millis(life)));
        }

        @Override
        public void release() {
            if (held.remove(this)) {
                renewal.cancel();
                remove();
            }
        }

        void remove() {
            link.send(0, redis -> redis.zrem(key, token)).whenComplete((removed, failure) -> {
                if (failure != null) {
                    stray();
                }
            });
        }

        void stray() {
            if (strays.size() < MAX_STRAYS) {
                strays.add(this);
            }
        }
    }
}
