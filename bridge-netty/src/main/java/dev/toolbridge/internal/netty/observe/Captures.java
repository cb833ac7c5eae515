package dev.toolbridge.internal.netty.observe;

import dev.toolbridge.internal.core.access.FairLru;
import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.observe.CallRecord;
import dev.toolbridge.internal.netty.config.TelemetryConfig;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What the latest calls were sent and answered, in memory. A busy key pushes out its own first. Belongs to the loop. */
public final class Captures {
    private final Map<String, Capture> byId = new HashMap<>();
    private final FairLru<String> order = new FairLru<>();
    private TelemetryConfig.@Nullable CaptureLimits limits;

    /** Null turns capturing off, and forgets every call. */
    public void configure(TelemetryConfig.@Nullable CaptureLimits newLimits) {
        limits = newLimits;
        evict();
    }

    public boolean isOn() {
        return limits != null;
    }

    /** A call's name in the console's addresses. It is no secret, and is made of what every call has anyway. */
    public static String idOf(CallRecord call) {
        return call.endedAtMillis() + "-" + call.nanos();
    }

    void add(Capture capture) {
        if (limits == null || capture.bytes() > limits.maxBytes()) {
            return;
        }
        String id = idOf(capture.call());
        byId.put(id, capture);
        // A small call weighs as much as its share of the count, so that neither limit lets one key crowd out another.
        order.put(
                capture.call().principal().id(), id, Math.max(capture.bytes(), limits.maxBytes() / limits.maxCalls()));
        evict();
    }

    private void evict() {
        while (!byId.isEmpty()
                && (limits == null || byId.size() > limits.maxCalls() || order.totalWeight() > limits.maxBytes())) {
            String oldest = order.evictionCandidates().iterator().next();
            order.remove(oldest);
            byId.remove(oldest);
        }
    }

    /** Null if the call is not kept, or is not for {@code viewer} to see. */
    public @Nullable Capture find(String id, Principal viewer) {
        Capture capture = byId.get(id);
        return capture != null && capture.isOpenTo(viewer) ? capture : null;
    }
}
