package dev.toolbridge.internal.netty.store;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.lettuce.core.ScriptOutputType;
import io.lettuce.core.cluster.api.async.RedisClusterAsyncCommands;
import java.time.Duration;
import java.util.concurrent.CompletionStage;

/**
 * What must be atomic. Each script touches one key, so it runs on a Cluster as it is, and reads Redis's clock, so the
 * replicas' own need not agree.
 *
 * <p>Scripts are sent whole. They are short, and a command that is resent after NOSCRIPT could be overtaken by a later
 * one: a lease's renewal by its release.
 */
enum RedisScript {
    /** Takes the amount and the window in ms, 0 for none. Gives the count as text, since Lua would round it, and ms left. */
    ADD(ScriptOutputType.MULTI, """
            if ARGV[1] ~= '0' then redis.call('INCRBY', KEYS[1], ARGV[1]) end
            if ARGV[2] ~= '0' and redis.call('PTTL', KEYS[1]) == -1 then redis.call('PEXPIRE', KEYS[1], ARGV[2]) end
            return {redis.call('GET', KEYS[1]) or '0', redis.call('PTTL', KEYS[1])}
            """),

    /** Takes a token, its life in ms, and how many leases there may be; a renewal names no limit. */
    LEASE(ScriptOutputType.BOOLEAN, """
            local time = redis.call('TIME')
            local now = time[1] * 1000 + math.floor(time[2] / 1000)
            redis.call('ZREMRANGEBYSCORE', KEYS[1], '-inf', now)
            if ARGV[3] and redis.call('ZCARD', KEYS[1]) >= tonumber(ARGV[3]) then return 0 end
            redis.call('ZADD', KEYS[1], now + ARGV[2], ARGV[1])
            if redis.call('PTTL', KEYS[1]) < tonumber(ARGV[2]) then redis.call('PEXPIRE', KEYS[1], ARGV[2]) end
            return 1
            """),

    /** Takes a value and the least life in ms. */
    KEEP(ScriptOutputType.VALUE, """
            redis.call('SET', KEYS[1], ARGV[1], 'NX')
            if redis.call('PTTL', KEYS[1]) < tonumber(ARGV[2]) then redis.call('PEXPIRE', KEYS[1], ARGV[2]) end
            return redis.call('GET', KEYS[1])
            """),

    /** Takes the expected value and the new one. */
    REPLACE(ScriptOutputType.BOOLEAN, """
            if redis.call('GET', KEYS[1]) ~= ARGV[1] then return 0 end
            redis.call('SET', KEYS[1], ARGV[2], 'PX', math.max(1, redis.call('PTTL', KEYS[1])))
            return 1
            """);

    private final ScriptOutputType output;
    private final String source;

    RedisScript(ScriptOutputType output, String source) {
        this.output = output;
        this.source = source;
    }

    <T> CompletionStage<T> run(RedisClusterAsyncCommands<String, byte[]> redis, String key, byte[]... arguments) {
        return redis.eval(source, output, new String[] {key}, arguments);
    }

    static byte[] number(long value) {
        return Long.toString(value).getBytes(US_ASCII);
    }

    /** Never 0, which Redis would refuse as a time to live. */
    static byte[] millis(Duration duration) {
        return number(Math.max(1, duration.toMillis()));
    }
}
