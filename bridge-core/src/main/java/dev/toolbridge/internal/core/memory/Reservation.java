package dev.toolbridge.internal.core.memory;

import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * What one request or message holds of the {@link MemoryBudget}. Safe to use from any thread.
 *
 * <p>It is reference-counted like a Netty buffer, since a call or offloaded work can outlive its request. The last
 * {@link #close} gives everything back. From then on {@link #reserve} only checks that there would be room.
 */
public final class Reservation implements AutoCloseable {
    /** For work that no caller sizes, such as a command's own call. It is never refused. */
    public static final Reservation UNLIMITED = new Reservation(null, "", false);

    /** Not counted, so that a small call neither takes the budget's lock nor is refused. The calls in flight bound it. */
    private static final long FREE_BYTES = 8 * 1024;

    /** Work on a longer text than this takes long enough to hold up other callers. */
    public static final int INLINE_BYTES = 64 * 1024;

    /** About what such a text holds once it is parsed and read. Below that, a worker costs more than it takes off the loop. */
    private static final int INLINE_HELD_BYTES = 16 * INLINE_BYTES;

    private static final ThreadLocal<@Nullable Reservation> METER = new ThreadLocal<>();

    private final @Nullable MemoryBudget budget;
    private final String owner;
    private final boolean hasPeers;
    private int references = 1;
    private long held;

    Reservation(@Nullable MemoryBudget budget, String owner, boolean hasPeers) {
        this.budget = budget;
        this.owner = owner;
        this.hasPeers = hasPeers;
    }

    /** Whose share it counts against, and whose turn its offloaded work waits for. */
    public String owner() {
        return owner;
    }

    /** An empty reservation of the same owner, for something that ends sooner or later than this one. */
    public Reservation fork() {
        return new Reservation(budget, owner, hasPeers);
    }

    /** Throws {@link InsufficientMemoryException}, having reserved nothing. */
    public synchronized void reserve(long bytes) {
        if (budget == null) {
            return;
        }
        long counted = counted(held + bytes) - counted(held);
        if (counted > 0) {
            budget.acquire(owner, hasPeers, counted, held + bytes <= MemoryBudget.SMALL_BYTES);
        }
        held += bytes;
        if (references == 0) {
            release(held);
        }
    }

    /** For what is only worth keeping if there is room. */
    public boolean tryReserve(long bytes) {
        try {
            reserve(bytes);
            return true;
        } catch (InsufficientMemoryException full) {
            return false;
        }
    }

    public synchronized void release(long bytes) {
        long left = Math.max(0, held - bytes);
        if (budget != null && counted(held) > counted(left)) {
            budget.release(owner, counted(held) - counted(left));
        }
        held = left;
    }

    /** Reserves or releases the difference, for a buffer that grows and is emptied. */
    public synchronized void resize(long bytes) {
        if (bytes > held) {
            reserve(bytes - held);
        } else {
            release(held - bytes);
        }
    }

    private static long counted(long bytes) {
        return Math.max(0, bytes - FREE_BYTES);
    }

    public synchronized long held() {
        return held;
    }

    /** Whether work that grows with what is held should leave the loop. */
    public boolean isLarge() {
        return held() > INLINE_HELD_BYTES;
    }

    public synchronized boolean isClosed() {
        return references == 0;
    }

    /** Keeps what is held until one more {@link #close}. */
    public synchronized Reservation retain() {
        references++;
        return this;
    }

    @Override
    public synchronized void close() {
        if (references > 0 && --references == 0) {
            release(held);
        }
    }

    /**
     * Runs {@code work} on this thread, charging this reservation for all JSON that it reads or writes. That reaches the
     * parses of JSON inside strings, which happen deep in code that knows nothing of requests.
     */
    public <T> T meter(Supplier<T> work) {
        Reservation outer = METER.get();
        METER.set(this);
        try {
            return work.get();
        } finally {
            METER.set(outer);
        }
    }

    /** Closes this reservation, and has it check every parse on the calling thread that is not otherwise metered. */
    public void guardThread() {
        close();
        METER.set(this);
    }

    /** The reservation that {@link #meter meters} this thread, if any. */
    public static @Nullable Reservation current() {
        return METER.get();
    }
}
