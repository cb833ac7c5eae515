package dev.toolbridge.internal.adapters.mcp.server;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.adapters.mcp.RpcError;
import dev.toolbridge.internal.core.access.Grants;
import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.call.Question;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Predicate;

/** Calls that wait for a stateless host to come back with answers. The limits on questions and on calls in flight bound them. */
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
                        loop.schedule(
                                Question.TIME_TO_ANSWER,
                                () -> remove(ticket).cancel("The caller did not answer the server's question"))));
        return ticket;
    }

    static String issuerOf(String ticket) {
        return ticket.substring(0, ticket.indexOf('-') + 1);
    }

    boolean isOwn(String ticket) {
        return ticket.startsWith(issuer);
    }

    /** {@code grants} are those of the request that has come for it. */
    StatelessCall take(String ticket, Grants grants) {
        if (!isOwn(ticket)) {
            throw RpcError.invalidParams(
                    "The requestState is of a call that waits on another replica, or on one that has "
                            + "since stopped; send this request to that replica, or make it again without the requestState");
        }
        ParkedCall parked = byTicket.get(ticket);
        if (parked == null || !grants.covers(parked.call().origin().scope().grants())) {
            throw RequestStates.expired();
        }
        return remove(ticket);
    }

    private StatelessCall remove(String ticket) {
        ParkedCall parked = requireNonNull(byTicket.remove(ticket));
        parked.expiry().cancel();
        return parked.call();
    }

    void cancelIf(Predicate<Principal> unwanted, String reason) {
        byTicket.entrySet().stream()
                .filter(parked ->
                        unwanted.test(parked.getValue().call().origin().principal()))
                .map(Map.Entry::getKey)
                .toList()
                .forEach(ticket -> remove(ticket).cancel(reason));
    }
}
