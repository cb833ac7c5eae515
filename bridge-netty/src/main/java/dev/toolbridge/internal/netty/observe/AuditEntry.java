package dev.toolbridge.internal.netty.observe;

import dev.toolbridge.internal.core.call.Inbound;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.observe.CallRecord;
import dev.toolbridge.internal.core.text.Excerpt;
import java.time.Instant;
import java.util.Iterator;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * One audit line, still to be written. The loop only gathers it.
 *
 * @param details whether the arguments and the error's text, which may quote them, were asked for
 * @param arguments null if they were not asked for, or are too large
 * @param weight roughly how many chars it keeps in memory
 */
record AuditEntry(
        CallRecord call,
        @Nullable String requestId,
        @Nullable String traceparent,
        boolean details,
        @Nullable JsonNode arguments,
        int weight)
        implements AuditLog.Line {
    /** Of the lines' format. */
    private static final int VERSION = 1;

    private static final int MAX_ARGUMENT_WEIGHT = 64 * 1024;
    static final int BASE_WEIGHT = 256;
    private static final int NODE_WEIGHT = 16;

    static AuditEntry of(
            CallRecord call, JsonNode arguments, Inbound inbound, @Nullable String traceparent, boolean details) {
        String requestId = inbound.headers().apply("x-request-id");
        long left = details ? weigh(arguments, MAX_ARGUMENT_WEIGHT) : -1;
        return new AuditEntry(
                call,
                requestId == null ? null : Excerpt.of(requestId),
                traceparent,
                details,
                left < 0 ? null : arguments,
                BASE_WEIGHT + (left < 0 ? 0 : (int) (MAX_ARGUMENT_WEIGHT - left)));
    }

    /** What is left of {@code budget}. It stops once that is negative, so a huge value takes no longer than a large one. */
    private static long weigh(JsonNode value, long budget) {
        long left =
                budget - NODE_WEIGHT - (value.isString() ? value.stringValue().length() : 0);
        for (Iterator<String> names = value.propertyNames().iterator(); left >= 0 && names.hasNext(); ) {
            left -= names.next().length() + 1;
        }
        for (Iterator<JsonNode> members = value.iterator(); left >= 0 && members.hasNext(); ) {
            left = weigh(members.next(), left);
        }
        return left;
    }

    @Override
    public ObjectNode json() {
        ObjectNode line = start("tool_call", call.startedAt())
                .put("caller", call.principal().name())
                .put("source", call.source())
                .put("tool", call.tool())
                .put("outcome", call.outcome().label())
                .put("durationMs", call.millis());
        if (!call.id().isEmpty()) {
            line.put("callId", call.id());
        }
        if (requestId != null) {
            line.put("requestId", requestId);
        }
        if (traceparent != null) {
            line.put("traceId", traceparent.split("-", -1)[1]);
        }
        if (details && call.error() != null) {
            line.put("error", call.error());
        }
        if (arguments != null) {
            line.set("arguments", arguments);
        } else if (details) {
            line.put("argumentsTooLarge", true);
        }
        return line;
    }

    /** The line that stands for {@code count} missing ones. */
    static ObjectNode gap(long count, Instant now) {
        return start("lines_lost", now).put("count", count);
    }

    static ObjectNode start(String event, Instant time) {
        return Json.object()
                .put("audit", VERSION)
                .put("time", JsonLine.time(time))
                .put("event", event);
    }
}
