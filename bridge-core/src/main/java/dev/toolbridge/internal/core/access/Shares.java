package dev.toolbridge.internal.core.access;

import java.util.HashMap;
import java.util.Map;

/**
 * A fixed number of permits that principals share. Half of them are reserved, in equal parts and at least one each, and
 * the rest go to whoever comes first. So a lone principal can have them all, and one of several cannot. Not thread-safe.
 */
public final class Shares {
    private final int capacity;
    private final Map<String, Integer> held = new HashMap<>();
    private int used;

    public Shares(int capacity) {
        this.capacity = capacity;
    }

    /** Whether a permit is free and, unless it is one of this principal's own, not reserved for another. */
    public boolean hasRoomFor(Principal principal) {
        int free = capacity - used;
        int share = share(principal);
        return free > 0 && (heldBy(principal.id()) < share || free > reservedAndUnused(principal, share));
    }

    private long reservedAndUnused(Principal principal, int share) {
        long reserved = (long) share * principal.peers().getAsInt();
        for (int count : held.values()) {
            reserved -= Math.min(count, share);
        }
        // With more principals than permits, one each would leave none for whoever needs a second.
        return Math.min(reserved, capacity / 2);
    }

    /** How many permits are reserved for this principal, and for each of its peers. */
    public int share(Principal principal) {
        return Math.max(1, capacity / 2 / principal.peers().getAsInt());
    }

    public int heldBy(String principalId) {
        return held.getOrDefault(principalId, 0);
    }

    public boolean isFull() {
        return used >= capacity;
    }

    /** Takes a permit, for which the caller has found or made room. */
    public void acquire(String principalId) {
        held.merge(principalId, 1, Integer::sum);
        used++;
    }

    public void release(String principalId) {
        held.computeIfPresent(principalId, (same, count) -> count == 1 ? null : count - 1);
        used--;
    }

    /** Why {@link #hasRoomFor} said no, about {@code things} that {@code setting} limits. */
    public String refusal(String things, String setting) {
        return isFull()
                ? "All " + capacity + " " + things + " are in use (" + setting + ")"
                : "This key has its share of the " + capacity + " " + things + " (" + setting + ")";
    }
}
