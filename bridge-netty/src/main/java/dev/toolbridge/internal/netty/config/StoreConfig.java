package dev.toolbridge.internal.netty.config;

import dev.toolbridge.internal.core.text.Durations;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The {@code store} section, where it names a Redis.
 *
 * @param addresses one server, or some nodes of a Cluster
 * @param prefix what every key starts with
 * @param timeout for one command
 * @param leaseTimeout how long the leases of a dead replica stay taken
 * @param maxBytesPerKey how much one principal may store in a day; 0 for no limit
 * @param encryptionKey for users' logins
 */
public record StoreConfig(
        List<RedisAddress> addresses,
        String prefix,
        @Nullable Path caFile,
        Duration timeout,
        Duration leaseTimeout,
        long maxBytesPerKey,
        @Nullable String encryptionKey) {
    private static final int MIN_ENCRYPTION_KEY_LENGTH = 32;
    private static final Duration MIN_LEASE_TIMEOUT = Duration.ofSeconds(1);

    /** Null if the state stays in memory. */
    static @Nullable StoreConfig read(Setting store) {
        store.only("redis", "prefix", "caFile", "timeout", "leaseTimeout", "maxMbPerKey", "encryptionKey");
        if (store.json().isEmpty()) {
            return null;
        }
        Setting redis = store.get("redis");
        List<RedisAddress> addresses = (redis.json().isArray() ? redis.elements() : List.of(redis))
                .stream().map(RedisAddress::read).toList();
        if (addresses.isEmpty()) {
            throw redis.invalid("is empty; give a URL such as redis://127.0.0.1:6379");
        }
        if (store.get("caFile").isPresent() && !addresses.stream().allMatch(RedisAddress::tls)) {
            throw store.get("caFile").invalid("is for TLS, but the URL does not start with rediss://");
        }
        Duration leaseTimeout = store.get("leaseTimeout").duration(Duration.ofSeconds(15));
        if (leaseTimeout.compareTo(MIN_LEASE_TIMEOUT) < 0) {
            throw store.get("leaseTimeout").invalid("must be at least " + Durations.format(MIN_LEASE_TIMEOUT));
        }
        String encryptionKey = store.get("encryptionKey").text("").strip();
        if (!encryptionKey.isEmpty() && encryptionKey.length() < MIN_ENCRYPTION_KEY_LENGTH) {
            throw store.get("encryptionKey")
                    .invalid("must have at least " + MIN_ENCRYPTION_KEY_LENGTH
                            + " characters; make one with: openssl rand -base64 32");
        }
        return new StoreConfig(
                addresses,
                store.get("prefix").text("toolbridge:"),
                store.get("caFile").certificates(),
                store.get("timeout").duration(Duration.ofSeconds(2)),
                leaseTimeout,
                (long) store.get("maxMbPerKey").number(0, 1, Integer.MAX_VALUE) << 20,
                encryptionKey.isEmpty() ? null : encryptionKey);
    }

    @Override
    public String toString() {
        return "StoreConfig" + addresses;
    }
}
