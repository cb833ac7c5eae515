package dev.toolbridge.internal.netty.inbound;

import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.access.Shares;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.netty.net.server.HttpError;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Things that outlive a request and are named by a client, each dropped once it has been idle for a while. There are at most so many, of which each principal has a {@link Shares share}. Belongs to the loop.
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
        final String owner;
        long usedAt;

        Tracked(S session, String owner, long usedAt) {
            this.session = session;
            this.owner = owner;
            this.usedAt = usedAt;
        }
    }

    private final Loop loop;
    private final Duration idleTimeout;
    private final Shares shares;
    /** Least recently used first. */
    private final Map<String, Tracked<S>> entries = new LinkedHashMap<>(16, 0.75f, true);

    private boolean sweeping;

    public Sessions(Loop loop, Duration idleTimeout, int max) {
        this.loop = loop;
        this.idleTimeout = idleTimeout;
        this.shares = new Shares(max);
    }

    public @Nullable S find(String id) {
        loop.assertInLoop();
        Tracked<S> entry = entries.get(id);
        if (entry == null) {
            return null;
        }
        entry.usedAt = loop.nanoTime();
        return entry.session;
    }

    /** Where there is no room, an idle session is evicted, since many clients never close theirs. */
    public void add(String id, Principal owner, S session) {
        loop.assertInLoop();
        if (!shares.hasRoomFor(owner)) {
            close(evictableBy(owner).orElseThrow(this::refusal));
        }
        shares.acquire(owner.id());
        entries.put(id, new Tracked<>(session, owner.id(), loop.nanoTime()));
        sweepLater();
    }

    /** A principal that has its share evicts only its own. One that has less takes first from those that have more. */
    private Optional<String> evictableBy(Principal principal) {
        int share = shares.share(principal);
        int held = shares.heldBy(principal.id());
        if (held >= share) {
            return longestIdle(principal.id()::equals);
        }
        return longestIdle(owner -> shares.heldBy(owner) > share)
                .or(() -> longestIdle(owner -> held == 0 || owner.equals(principal.id())));
    }

    private Optional<String> longestIdle(Predicate<String> owners) {
        return entries.entrySet().stream()
                .filter(entry -> owners.test(entry.getValue().owner)
                        && !entry.getValue().session.isBusy())
                .findFirst()
                .map(Map.Entry::getKey);
    }

    private RuntimeException refusal() {
        String reason = shares.refusal("sessions", "sessions.max");
        return shares.isFull() ? new HttpError(503, reason) : CallException.overloaded(reason, Duration.ofSeconds(1));
    }

    public int size() {
        return entries.size();
    }

    public void close(String id) {
        Tracked<S> entry = entries.remove(id);
        if (entry != null) {
            shares.release(entry.owner);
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
        long now = loop.nanoTime();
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
