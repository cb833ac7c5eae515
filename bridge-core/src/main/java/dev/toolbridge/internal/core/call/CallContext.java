package dev.toolbridge.internal.core.call;

import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.memory.Reservation;
import java.util.Map;
import tools.jackson.databind.node.ObjectNode;

/**
 * What travels with a call from its route to its source.
 *
 * @param meta the caller's own metadata, for the source
 * @param outboundHeaders for a source that speaks HTTP to add to its request; the pipeline fills them in
 * @param toModel whether the bridge words the result for a model, and so caps and checks it
 * @param memory that of the request, which holds the arguments and is charged for the result
 */
public record CallContext(
        Caller caller,
        Cancellation cancellation,
        CallListener listener,
        ObjectNode meta,
        Inbound inbound,
        Map<String, String> outboundHeaders,
        boolean toModel,
        Reservation memory) {

    /** For a caller that only waits for the result. */
    public static CallContext of(Caller caller, Cancellation cancellation) {
        return of(caller, cancellation, CallListener.NONE, Json.object(), Inbound.NONE);
    }

    public static CallContext of(
            Caller caller, Cancellation cancellation, CallListener listener, ObjectNode meta, Inbound inbound) {
        return new CallContext(caller, cancellation, listener, meta, inbound, Map.of(), false, Reservation.UNLIMITED);
    }

    public Principal principal() {
        return caller.principal();
    }

    /** The same call with another cancellation or listener. */
    public CallContext with(Cancellation newCancellation, CallListener newListener) {
        return new CallContext(caller, newCancellation, newListener, meta, inbound, outboundHeaders, toModel, memory);
    }

    public CallContext withMemory(Reservation newMemory) {
        return new CallContext(caller, cancellation, listener, meta, inbound, outboundHeaders, toModel, newMemory);
    }

    public CallContext forModel() {
        return new CallContext(caller, cancellation, listener, meta, inbound, outboundHeaders, true, memory);
    }

    public CallContext withId(String id) {
        return new CallContext(
                caller, cancellation, listener, meta, inbound.withId(id), outboundHeaders, toModel, memory);
    }

    public CallContext withOutbound(ObjectNode newMeta, Map<String, String> headers) {
        return new CallContext(caller, cancellation, listener, newMeta, inbound, headers, toModel, memory);
    }
}
