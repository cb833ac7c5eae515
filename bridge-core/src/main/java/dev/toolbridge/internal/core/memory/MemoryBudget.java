package dev.toolbridge.internal.core.memory;

import java.util.HashMap;
import java.util.Map;

/**
 * The heap that all messages in flight may take together. Safe to use from any thread.
 *
 * <p>Two rules keep one party from taking all of it. A large reservation must leave the last eighth to small ones. And
 * where there are several principals, each may hold at most twice what remains free: one gets two thirds, two get two
 * fifths each, and however many there are, some is left for the next.
 */
public final class MemoryBudget {
    static final long SMALL_BYTES = 256 * 1024;

    private static final String SOURCES = "(sources)";
    private static final String UNAUTHENTICATED = "(unauthenticated)";
    private static final String ADVICE = " at the moment (raise -Xmx, or limits.maxMemoryMb if it is set)";

    private final long capacity;
    private final Map<String, Long> heldByOwner = new HashMap<>();
    private long used;

    public MemoryBudget(long capacity) {
        this.capacity = capacity;
    }

    /** {@code hasPeers} tells whether there are other principals than {@code owner}, for whom room is to be left. */
    public Reservation open(String owner, boolean hasPeers) {
        return new Reservation(this, owner, hasPeers);
    }

    /** For what a source sends before it is known which call that is for. */
    public Reservation openForSource() {
        return new Reservation(this, SOURCES, false);
    }

    /** For a request whose sender is not known, or not yet. All of those have one share between them. */
    public Reservation openForUnauthenticated() {
        return new Reservation(this, UNAUTHENTICATED, true);
    }

    public synchronized long used() {
        return used;
    }

    synchronized void acquire(String owner, boolean hasPeers, long bytes, boolean small) {
        long free = capacity - used - bytes;
        if (free < (small ? 0 : capacity / 8)) {
            throw new InsufficientMemoryException("more than the bridge has memory for" + ADVICE);
        }
        // A key that is at its share with large messages can still send small ones.
        long held = heldByOwner.getOrDefault(owner, 0L) + bytes;
        if (hasPeers && held / (small ? 4 : 2) > free) {
            throw new InsufficientMemoryException("more than this key's share of memory" + ADVICE);
        }
        heldByOwner.put(owner, held);
        used += bytes;
    }

    synchronized void release(String owner, long bytes) {
        heldByOwner.computeIfPresent(owner, (same, held) -> held == bytes ? null : held - bytes);
        used -= bytes;
    }
}
