package dev.toolbridge.internal.core.observe;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The calls of the last quarter of an hour, in slots of ten seconds. */
public final class Timeline {
    public static final long SLOT_MILLIS = 10_000;
    private static final int SLOTS = 90;

    /** The calls that ended within one slot. */
    public static final class Slot {
        private final long number;
        private final LatencyHistogram latencies = new LatencyHistogram();
        private long failures;

        private Slot(long number) {
            this.number = number;
        }

        public long startMillis() {
            return number * SLOT_MILLIS;
        }

        public LatencyHistogram latencies() {
            return latencies;
        }

        public long failures() {
            return failures;
        }

        private void addAll(Slot other) {
            latencies.addAll(other.latencies);
            failures += other.failures;
        }
    }

    private final @Nullable Slot[] ring = new Slot[SLOTS];

    void add(CallRecord call) {
        long number = call.endedAtMillis() / SLOT_MILLIS;
        int index = Math.floorMod(number, SLOTS);
        Slot slot = ring[index];
        if (slot == null || slot.number != number) {
            slot = new Slot(number);
            ring[index] = slot;
        }
        slot.latencies.add(call.nanos());
        slot.failures += call.outcome().isFailure() ? 1 : 0;
    }

    /** Every slot up to the one of {@code nowMillis}, oldest first, with the calls of all {@code timelines}. */
    static List<Slot> merge(List<Timeline> timelines, long nowMillis) {
        List<Slot> merged = new ArrayList<>();
        long last = nowMillis / SLOT_MILLIS;
        for (long number = last - SLOTS + 1; number <= last; number++) {
            Slot sum = new Slot(number);
            for (Timeline timeline : timelines) {
                Slot slot = timeline.ring[Math.floorMod(number, SLOTS)];
                if (slot != null && slot.number == number) {
                    sum.addAll(slot);
                }
            }
            merged.add(sum);
        }
        return merged;
    }

    /** All of {@code slots} as one. */
    public static Slot total(List<Slot> slots) {
        Slot total = new Slot(slots.get(0).number);
        slots.forEach(total::addAll);
        return total;
    }
}
