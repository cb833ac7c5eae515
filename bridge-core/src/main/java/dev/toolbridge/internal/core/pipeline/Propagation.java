package dev.toolbridge.internal.core.pipeline;

import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.json.Json;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/** Decides what of a caller's request goes on to a source: its trace context, and the headers that are listed. */
public final class Propagation {
    static final String TRACEPARENT = "traceparent";
    static final String TRACESTATE = "tracestate";

    private static final Pattern VALID_PARENT = Pattern.compile("[0-9a-f]{2}-[0-9a-f]{32}-[0-9a-f]{16}-[0-9a-f]{2}");
    private static final Pattern HEADER_VALUE = Pattern.compile("[!-~]([ -~]{0,16382}[!-~])?");

    private Propagation() {}

    /** The caller's trace context: from the message if it is there, since a connection's headers are older. */
    public static @Nullable String traceparent(CallContext context) {
        String parent = traceField(context, TRACEPARENT);
        return parent != null && VALID_PARENT.matcher(parent).matches() ? parent : null;
    }

    private static @Nullable String traceField(CallContext context, String name) {
        return context.meta().has(TRACEPARENT)
                ? Json.string(context.meta(), name)
                : context.inbound().headers().apply(name);
    }

    /** The caller's trace context, as the headers of a request that is not a tool call. */
    public static Map<String, String> traceHeaders(CallContext context) {
        return apply(context, Map.of(), null).outboundHeaders();
    }

    /** {@code ownSpan} replaces the caller's {@code traceparent} where the bridge traces too. */
    static CallContext apply(CallContext context, Map<String, String> forwarded, @Nullable String ownSpan) {
        String parent = ownSpan != null ? ownSpan : traceparent(context);
        if (parent == null && forwarded.isEmpty()) {
            return context;
        }
        Map<String, String> headers = new TreeMap<>();
        ObjectNode meta = Json.copy(context.meta());
        if (parent != null) {
            headers.put(TRACEPARENT, parent);
            putIfValid(headers, TRACESTATE, traceField(context, TRACESTATE));
            headers.forEach(meta::put);
        }
        forwarded.forEach((from, to) ->
                putIfValid(headers, to, context.inbound().headers().apply(from)));
        return context.withOutbound(meta, headers);
    }

    private static void putIfValid(Map<String, String> headers, String name, @Nullable String value) {
        if (value != null && HEADER_VALUE.matcher(value).matches()) {
            headers.putIfAbsent(name, value);
        }
    }
}
