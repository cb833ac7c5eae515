package dev.toolbridge.internal.core.call;

import tools.jackson.databind.node.ObjectNode;

/** A source counts from the start in each round or attempt of a call, but its caller must see progress rise. */
public final class RisingProgress extends ForwardingListener {
    private double highest = Double.NEGATIVE_INFINITY;
    private double floor = Double.NEGATIVE_INFINITY;

    public RisingProgress(CallListener caller) {
        super(caller);
    }

    /** From now on, drops what is no further than the caller has already been told. */
    public void restart() {
        floor = highest;
    }

    @Override
    public void progress(ObjectNode progress) {
        double value = progress.path("progress").doubleValue(Double.MAX_VALUE);
        if (value > floor) {
            highest = Math.max(highest, value);
            super.progress(progress);
        }
    }
}
