package dev.toolbridge.internal.core.call;

import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.json.Json;
import java.util.Map;
import tools.jackson.databind.node.ObjectNode;

/**
 * What travels with a call from its door to its source.
 *
 * @param meta the caller's own metadata, for the source
 * @param outboundHeaders for a source that speaks HTTP to add to its request; the pipeline fills them in
 */
public record CallContext(
        Caller caller,
        Cancellation cancellation,
        CallListener listener,
        ObjectNode meta,
        Inbound inbound,
        Map<String, String> outboundHeaders) {

    /** For a caller that only waits for the result. */
    public static CallContext of(Caller caller, Cancellation cancellation) {
        return of(caller, cancellation, CallListener.NONE, Json.object(), Inbound.NONE);
    }

    public static CallContext of(
            Caller caller, Cancellation cancellation, CallListener listener, ObjectNode meta, Inbound inbound) {
        return new CallContext(caller, cancellation, listener, meta, inbound, Map.of());
    }

    public Principal principal() {
        return caller.principal();
    }

    /** The same call with another lifetime or audience. */
    public CallContext with(Cancellation newCancellation, CallListener newListener) {
        return new CallContext(caller, newCancellation, newListener, meta, inbound, outboundHeaders);
    }

    public CallContext withId(String id) {
        return new CallContext(caller, cancellation, listener, meta, inbound.withId(id), outboundHeaders);
    }

    public CallContext withOutbound(ObjectNode newMeta, Map<String, String> headers) {
        return new CallContext(caller, cancellation, listener, newMeta, inbound, headers);
    }
}
