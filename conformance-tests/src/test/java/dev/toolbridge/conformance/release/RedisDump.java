package dev.toolbridge.conformance.release;

import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.RedisProcess;
import io.lettuce.core.RedisClient;
import io.lettuce.core.SetArgs;
import io.lettuce.core.api.sync.RedisCommands;
import io.lettuce.core.pubsub.RedisPubSubAdapter;
import io.lettuce.core.pubsub.StatefulRedisPubSubConnection;
import java.util.List;
import java.util.TreeSet;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Copies everything out of a Redis and into one, and hears what replicas tell each other. */
final class RedisDump implements AutoCloseable {
    private static final String CHANNEL = "toolbridge:replicas:0";

    final List<JsonNode> notices = new CopyOnWriteArrayList<>();
    final RedisCommands<String, String> commands;

    private final RedisClient client;

    RedisDump(RedisProcess redis) {
        client = RedisClient.create(io.lettuce.core.RedisURI.Builder.redis("127.0.0.1", redis.port())
                .withPassword(RedisProcess.PASSWORD.toCharArray())
                .build());
        commands = client.connect().sync();
        StatefulRedisPubSubConnection<String, String> subscriber = client.connectPubSub();
        subscriber.addListener(new RedisPubSubAdapter<>() {
            @Override
            public void message(String channel, String message) {
                notices.add(Jsons.parse(message));
            }
        });
        subscriber.sync().subscribe(CHANNEL);
    }

    /** By key: a string as it is, and a set of leases as the list of its members. */
    ObjectNode save() {
        ObjectNode entries = Jsons.json("{}");
        for (String key : new TreeSet<>(commands.keys("*"))) {
            if (commands.type(key).equals("zset")) {
                commands.zrange(key, 0, -1).forEach(entries.putArray(key)::add);
            } else {
                entries.put(key, commands.get(key));
            }
        }
        return entries;
    }

    /** Every entry and lease lasts an hour from now. */
    void load(JsonNode entries) {
        long hour = TimeUnit.HOURS.toMillis(1);
        entries.properties().forEach(entry -> {
            if (entry.getValue().isArray()) {
                entry.getValue()
                        .forEach(lease -> commands.zadd(
                                entry.getKey(), (double) (System.currentTimeMillis() + hour), lease.asString()));
            } else {
                commands.set(entry.getKey(), entry.getValue().asString(), SetArgs.Builder.px(hour));
            }
        });
    }

    void publish(JsonNode notice) {
        commands.publish(CHANNEL, notice.toString());
    }

    @Override
    public void close() {
        client.shutdown(0, 1, TimeUnit.SECONDS);
    }
}
