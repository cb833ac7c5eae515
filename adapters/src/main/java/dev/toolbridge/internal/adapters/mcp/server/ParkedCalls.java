package dev.toolbridge.internal.adapters.mcp.server;

import dev.toolbridge.internal.adapters.mcp.RpcError;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.call.Question;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;

/** Calls that wait for a stateless host to come back with answers. Each is a call in flight, which bounds them. */
final class ParkedCalls {
    private record ParkedCall(StatelessCall call, Loop.Timer expiry) {}

    private final Loop loop;
    private final RequestStates states;
    private final Map<String, ParkedCall> byTicket = new HashMap<>();
    /** Starts every ticket, since replicas open each other's states. Those are signed, so it need not be a secret. */
    private final String issuer = Long.toHexString(ThreadLocalRandom.current().nextLong()) + "-";

    private long lastTicket;

    ParkedCalls(Loop loop) {
        this.loop = loop;
        this.states = new RequestStates(loop::now);
    }

    Loop loop() {
        return loop;
    }

    RequestStates states() {
        return states;
    }

    /** Returns a ticket that {@link #take} honours once. */
    String park(StatelessCall call) {
        String ticket = issuer + ++lastTicket;
        byTicket.put(
                ticket,
                new ParkedCall(
                        call,
                        loop.schedule(Question.PATIENCE, () -> take(ticket).abandon())));
        return ticket;
    }

    StatelessCall take(String ticket) {
        if (!ticket.startsWith(issuer)) {
            throw RpcError.invalidParams(
                    "The requestState is of a call that waits on another replica, or on one that has "
                            + "since stopped; send this request to that replica, or make it again without the requestState");
        }
        ParkedCall parked = byTicket.remove(ticket);
        if (parked == null) {
            throw RequestStates.expired();
        }
        parked.expiry().cancel();
        return parked.call();
    }

    void cancelAll() {
        List.copyOf(byTicket.keySet()).forEach(ticket -> take(ticket).abandon());
    }
}
