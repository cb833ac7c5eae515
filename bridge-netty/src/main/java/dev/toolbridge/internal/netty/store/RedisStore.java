package dev.toolbridge.internal.netty.store;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.store.SharedStore;
import dev.toolbridge.internal.netty.config.StoreConfig;
import io.lettuce.core.SetArgs;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The shared store on a Redis server or Cluster. Belongs to the loop. */
public final class RedisStore implements SharedStore {
    private static final Duration QUOTA_WINDOW = Duration.ofDays(1);

    private final long maxBytesPerKey;
    private final String prefix;
    private final String channel;
    private final RedisConnectionManager connections;
    private final RedisLeases leases;
    private final List<Runnable> reachedActions = new ArrayList<>();
    private final List<Consumer<byte[]>> listeners = new ArrayList<>();

    private RedisStore(Loop loop, StoreConfig config) {
        this.prefix = config.prefix();
        this.maxBytesPerKey = config.maxBytesPerKey();
        // Channels, unlike keys, are common to all databases of a server.
        this.channel = prefix + "replicas:" + config.addresses().get(0).database();
        this.connections = new RedisConnectionManager(
                loop,
                config,
                channel,
                message -> listeners.forEach(listener -> listener.accept(message)),
                () -> reachedActions.forEach(Runnable::run));
        this.leases = new RedisLeases(loop, connections, config.leaseTimeout());
        reachedActions.add(leases::restore);
    }

    /** Gives the interface, so that verifying a caller's code does not load this class. */
    public static SharedStore of(Loop loop, StoreConfig config) {
        return new RedisStore(loop, config);
    }

    @Override
    public void start() {
        connections.connect();
    }

    @Override
    public Health status() {
        return connections.status();
    }

    @Override
    public void whenReached(Runnable action) {
        reachedActions.add(action);
    }

    @Override
    public CompletableFuture<Optional<byte[]>> get(String key) {
        return connections.<byte[]>send(0, redis -> redis.get(prefix + key)).thenApply(Optional::ofNullable);
    }

    @Override
    public CompletableFuture<Void> put(String key, byte[] value, Duration timeToLive) {
        long millis = Math.max(1, timeToLive.toMillis());
        return done(
                connections.send(value.length, redis -> redis.set(prefix + key, value, SetArgs.Builder.px(millis))));
    }

    @Override
    public CompletableFuture<Void> put(String owner, String key, byte[] value, Duration timeToLive) {
        if (maxBytesPerKey == 0) {
            return put(key, value, timeToLive);
        }
        // Redis is not to evict, so an owner is refused instead. The value that crosses the limit is still taken.
        return add("quota:v1:stored:" + owner, value.length, QUOTA_WINDOW).thenCompose(stored -> {
            if (stored.value() - value.length >= maxBytesPerKey) {
                throw CallException.overloaded(
                        "This key has stored its " + (maxBytesPerKey >> 20) + " MiB for the day (store.maxMbPerKey)",
                        stored.resetsIn());
            }
            return put(key, value, timeToLive);
        });
    }

    @Override
    public CompletableFuture<Void> remove(String key) {
        return done(connections.send(0, redis -> redis.del(prefix + key)));
    }

    @Override
    public CompletableFuture<byte[]> keep(String key, byte[] value, Duration timeToLive) {
        return connections.send(
                value.length,
                redis -> RedisScript.KEEP.run(redis, prefix + key, value, RedisScript.millis(timeToLive)));
    }

    @Override
    public CompletableFuture<Boolean> replace(String key, byte[] expected, byte[] value) {
        return connections.send(
                expected.length + value.length, redis -> RedisScript.REPLACE.run(redis, prefix + key, expected, value));
    }

    @Override
    public CompletableFuture<Count> add(String key, long amount, @Nullable Duration window) {
        byte[] millis = window == null ? RedisScript.number(0) : RedisScript.millis(window);
        return connections
                .<List<Object>>send(
                        0, redis -> RedisScript.ADD.run(redis, prefix + key, RedisScript.number(amount), millis))
                .thenApply(answer -> new Count(
                        Long.parseLong(new String((byte[]) answer.get(0), US_ASCII)),
                        Duration.ofMillis(Math.max(0, (Long) answer.get(1)))));
    }

    @Override
    public CompletableFuture<Optional<Lease>> acquire(String key, int max) {
        return leases.acquire(prefix + key, max);
    }

    @Override
    public CompletableFuture<Void> publish(byte[] message) {
        return done(connections.send(message.length, redis -> redis.publish(channel, message)));
    }

    @Override
    public void subscribe(Consumer<byte[]> listener) {
        listeners.add(listener);
    }

    @Override
    public CompletableFuture<Void> close() {
        leases.releaseAll();
        return connections.close();
    }

    private static CompletableFuture<Void> done(CompletableFuture<?> command) {
        return command.thenRun(() -> {});
    }
}
