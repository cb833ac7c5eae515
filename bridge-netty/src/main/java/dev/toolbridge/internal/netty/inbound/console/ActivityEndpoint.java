package dev.toolbridge.internal.netty.inbound.console;

import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.observe.Activity;
import dev.toolbridge.internal.core.observe.CallRecord;
import dev.toolbridge.internal.core.observe.Timeline;
import dev.toolbridge.internal.netty.net.MediaTypes;
import dev.toolbridge.internal.netty.net.server.Exchange;
import dev.toolbridge.internal.netty.observe.Captures;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import tools.jackson.databind.node.ObjectNode;

/** The figures of the last quarter of an hour, the latest calls, and each source's last failure. */
record ActivityEndpoint(Loop loop, Activity activity, Captures captures) implements DataEndpoint {
    private static final double MILLIS_PER_SECOND = 1_000;

    @Override
    public void answer(Exchange exchange) {
        Principal viewer = exchange.principal();
        List<Timeline.Slot> slots = activity.timeline(viewer);
        List<CallRecord> calls = activity.recentCalls(viewer).stream()
                .filter(call -> concerns(exchange, call))
                .toList();
        Set<String> captured = calls.stream()
                .map(Captures::idOf)
                .filter(id -> captures.find(id, viewer) != null)
                .collect(Collectors.toSet());
        List<CallRecord> failures = activity.lastFailures(viewer).values().stream()
                .filter(call -> concerns(exchange, call))
                .toList();
        ObjectNode state = Json.object()
                .put("caller", viewer.name())
                .put("source", exchange.source())
                .put("captures", captures.isOn())
                .put("seesAll", viewer.overseer())
                .put("inFlight", activity.inFlight(viewer))
                .put("slotMs", Timeline.SLOT_MILLIS);
        exchange.then(
                loop.offload(() -> write(state, slots, calls, captured, failures)),
                body -> exchange.respond(200, MediaTypes.JSON, body));
    }

    /** Under a source's path, only its own calls are shown. */
    static boolean concerns(Exchange exchange, CallRecord call) {
        return exchange.source() == null || call.source().equals(exchange.source());
    }

    private static byte[] write(
            ObjectNode state,
            List<Timeline.Slot> slots,
            List<CallRecord> calls,
            Set<String> captured,
            List<CallRecord> failures) {
        state.set("total", slot(Timeline.total(slots)));
        state.putArray("slots")
                .addAll(slots.stream().map(ActivityEndpoint::slot).toList());
        state.putArray("calls")
                .addAll(calls.stream()
                        .map(call -> call(call)
                                .put("capture", captured.contains(Captures.idOf(call)) ? Captures.idOf(call) : null))
                        .toList());
        state.putArray("lastFailures")
                .addAll(failures.stream().map(ActivityEndpoint::call).toList());
        return Json.bytes(state);
    }

    private static ObjectNode slot(Timeline.Slot slot) {
        return Json.object()
                .put("start", slot.startMillis())
                .put("calls", slot.latencies().count())
                .put("failures", slot.failures())
                .put("p50", slot.latencies().quantile(0.5) * MILLIS_PER_SECOND)
                .put("p95", slot.latencies().quantile(0.95) * MILLIS_PER_SECOND);
    }

    static ObjectNode call(CallRecord call) {
        return Json.object()
                .put("start", call.startedAt().toEpochMilli())
                .put("ms", call.millis())
                .put("id", call.id())
                .put("caller", call.principal().name())
                .put("source", call.source())
                .put("tool", call.tool())
                .put("outcome", call.outcome().label())
                .put("failed", call.outcome().isFailure())
                .put("error", call.error());
    }
}
