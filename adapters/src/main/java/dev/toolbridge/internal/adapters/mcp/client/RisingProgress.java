package dev.toolbridge.internal.adapters.mcp.client;

import dev.toolbridge.internal.core.call.CallListener;
import dev.toolbridge.internal.core.call.ForwardingListener;
import tools.jackson.databind.node.ObjectNode;

/** A server counts from the start in each round of a call, but a caller who sees one request must see progress rise. */
final class RisingProgress extends ForwardingListener {
    private double highest = Double.NEGATIVE_INFINITY;
    private double floor = Double.NEGATIVE_INFINITY;

    RisingProgress(CallListener caller) {
        super(caller);
    }

    void nextRound() {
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
