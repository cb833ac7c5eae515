package dev.toolbridge.internal.netty.store;

import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.cluster.api.async.RedisClusterAsyncCommands;
import io.lettuce.core.pubsub.StatefulRedisPubSubConnection;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Supplier;

/**
 * The connections of one period of being connected. They are never repaired, only replaced as a whole.
 *
 * @param primaries every node of a Cluster that has slots; empty for a single server
 */
record RedisConnection(
        RedisClusterAsyncCommands<String, byte[]> commands,
        StatefulRedisPubSubConnection<String, byte[]> subscriber,
        List<StatefulRedisConnection<String, byte[]>> primaries,
        Supplier<CompletableFuture<Void>> closer) {
    private static final Duration PROBE_TTL = Duration.ofSeconds(10);

    /** Succeeds if every node answers and Redis takes writes, which one that is loading, full or read-only does not. */
    CompletableFuture<Void> probe(String prefix) {
        List<CompletionStage<?>> answers = new ArrayList<>();
        answers.add(RedisScript.KEEP.run(
                commands, prefix + "probe:v1", RedisScript.number(1), RedisScript.millis(PROBE_TTL)));
        answers.add(subscriber.async().ping());
        primaries.forEach(node -> answers.add(node.async().ping()));
        return CompletableFuture.allOf(
                answers.stream().map(CompletionStage::toCompletableFuture).toArray(CompletableFuture<?>[]::new));
    }

    CompletableFuture<Void> close() {
        return closer.get();
    }
}
