package dev.toolbridge.internal.netty.inbound;

import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.netty.net.server.HttpError;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Things that outlive a request and are named by a client, at most so many, each dropped once it has been idle for a
 * while. Belongs to the loop.
 */
public final class Sessions<S extends Sessions.Session> {
    private static final Duration MAX_SWEEP_INTERVAL = Duration.ofSeconds(30);

    public interface Session {
        /** Whether it has a call or a stream under way. */
        boolean isBusy();

        void close();
    }

    private static final class Tracked<S> {
        final S session;
        long usedAt = System.nanoTime();

        Tracked(S session) {
            this.session = session;
        }
    }

    private final Loop loop;
    private final Duration idleTimeout;
    private final int max;
    /** Least recently used first. */
    private final Map<String, Tracked<S>> entries = new LinkedHashMap<>(16, 0.75f, true);

    private boolean sweeping;

    public Sessions(Loop loop, Duration idleTimeout, int max) {
        this.loop = loop;
        this.idleTimeout = idleTimeout;
        this.max = max;
    }

    public @Nullable S find(String id) {
        Tracked<S> entry = entries.get(id);
        if (entry == null) {
            return null;
        }
        entry.usedAt = System.nanoTime();
        return entry.session;
    }

    /** At the limit, the session that has been idle longest makes room, since many clients never close theirs. */
    public void add(String id, S session) {
        if (entries.size() >= max) {
            close(entries.entrySet().stream()
                    .filter(entry -> !entry.getValue().session.isBusy())
                    .findFirst()
                    .orElseThrow(() -> new HttpError(503, "All " + max + " sessions are in use (sessions.max)"))
                    .getKey());
        }
        entries.put(id, new Tracked<>(session));
        sweepLater();
    }

    public int size() {
        return entries.size();
    }

    public void close(String id) {
        Tracked<S> entry = entries.remove(id);
        if (entry != null) {
            entry.session.close();
        }
    }

    public void closeIf(Predicate<S> unwanted) {
        entries.entrySet().stream()
                .filter(entry -> unwanted.test(entry.getValue().session))
                .map(Map.Entry::getKey)
                .toList()
                .forEach(this::close);
    }

    private void sweepLater() {
        if (!sweeping && !entries.isEmpty()) {
            sweeping = true;
            loop.schedule(Collections.min(List.of(idleTimeout.dividedBy(4), MAX_SWEEP_INTERVAL)), this::sweep);
        }
    }

    private void sweep() {
        sweeping = false;
        long now = System.nanoTime();
        List<String> expired = new ArrayList<>();
        entries.forEach((id, entry) -> {
            if (entry.session.isBusy()) {
                entry.usedAt = now;
            } else if (now - entry.usedAt > idleTimeout.toNanos()) {
                expired.add(id);
            }
        });
        expired.forEach(this::close);
        sweepLater();
    }
}
