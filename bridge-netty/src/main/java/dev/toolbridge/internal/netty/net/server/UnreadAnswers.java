package dev.toolbridge.internal.netty.net.server;

import static java.util.Objects.requireNonNullElse;

import io.netty.channel.ChannelFuture;
import java.util.LinkedHashMap;
import java.util.Map;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Bounds the memory of whole answers that their peers have yet to read. Belongs to the loop. */
final class UnreadAnswers {
    private static final Logger log = LoggerFactory.getLogger(UnreadAnswers.class);
    /** Buffers are outside the heap, where the JVM allows as much again. */
    static final int MAX_BYTES =
            (int) Math.min(Integer.MAX_VALUE, Runtime.getRuntime().maxMemory() / 3);

    private final Map<ChannelFuture, Integer> oldestFirst = new LinkedHashMap<>();
    private long total;

    /** Past the bound, the peers that have taken longest lose their connections. */
    void track(ChannelFuture write, int bytes) {
        if (write.isDone()) {
            return;
        }
        oldestFirst.put(write, bytes);
        total += bytes;
        write.addListener(done -> forget(write));
        while (total > MAX_BYTES) {
            ChannelFuture oldest = oldestFirst.keySet().iterator().next();
            log.warn("Dropping a client that has not read its answer of {} bytes", oldestFirst.get(oldest));
            forget(oldest);
            oldest.channel().close();
        }
    }

    private void forget(ChannelFuture write) {
        total -= requireNonNullElse(oldestFirst.remove(write), 0);
    }
}
