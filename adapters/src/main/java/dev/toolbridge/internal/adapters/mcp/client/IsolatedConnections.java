package dev.toolbridge.internal.adapters.mcp.client;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import dev.toolbridge.internal.core.access.Shares;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.CallListener;
import dev.toolbridge.internal.core.call.Caller;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.json.Json;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import tools.jackson.databind.node.ObjectNode;

/** A connection for each caller, so that what a server remembers of one never reaches another. */
final class IsolatedConnections {
    private final Loop loop;
    private final UpstreamSettings settings;
    private final TransportCandidates candidates;
    private final UpstreamSettings.Isolation limits;
    private final Shares shares;
    private final Map<Caller, CallerConnection> byCaller = new HashMap<>();

    private final Map<ConnectionManager, CompletableFuture<Void>> closing = new HashMap<>();

    IsolatedConnections(
            Loop loop, UpstreamSettings settings, TransportCandidates candidates, UpstreamSettings.Isolation limits) {
        this.candidates = candidates;
        this.loop = loop;
        this.settings = settings;
        this.limits = limits;
        this.shares = new Shares(limits.maxConnections());
    }

    /** Runs {@code work} on the caller's own connection, which is not reaped until the future completes. */
    <T> CompletableFuture<T> use(CallContext context, Function<ConnectionManager, CompletableFuture<T>> work) {
        CallerConnection known = byCaller.get(context.caller());
        if (known == null && !shares.hasRoomFor(context.principal())) {
            // Evicting an idle caller would silently drop what the server remembers of it.
            return failedFuture(new CallException(
                    CallException.Kind.OVERLOADED,
                    "Server " + settings.name() + ": " + shares.refusal("isolated sessions", "\"maxSessions\"")
                            + "; try again later"));
        }
        CallerConnection own = known != null ? known : new CallerConnection(context);
        own.idle.cancel();
        own.calls.add(context);
        if (known == null) {
            byCaller.put(context.caller(), own);
            shares.acquire(context.principal().id());
            own.connections.connect();
            context.caller().observe(own);
        }
        return Futures.attempt(() -> work.apply(own.connections))
                .whenComplete((result, failure) -> own.release(context));
    }

    CompletableFuture<?> close() {
        List.copyOf(byCaller.values()).forEach(CallerConnection::left);
        return Futures.all(List.copyOf(closing.values()));
    }

    private final class CallerConnection implements ConnectionManager.Delegate, Caller.Observer {
        final ConnectionManager connections = new ConnectionManager(loop, settings, candidates, this);
        final List<CallContext> calls = new ArrayList<>();
        Loop.Timer idle = Loop.Timer.NONE;
        private final Caller caller;
        private final ObjectNode abilities;

        CallerConnection(CallContext first) {
            this.caller = first.caller();
            this.abilities = first.listener().abilities();
        }

        void release(CallContext call) {
            calls.remove(call);
            if (calls.isEmpty() && byCaller.containsKey(caller)) {
                idle = loop.schedule(limits.idleTimeout(), this::left);
            }
        }

        @Override
        public ObjectNode capabilities(boolean cautious) {
            return abilities;
        }

        /** A running call is sure to have an open stream to its caller. */
        @Override
        public CallListener soleUser() {
            return calls.isEmpty()
                    ? caller.background()
                    : calls.get(calls.size() - 1).listener();
        }

        @Override
        public void rootsChanged() {
            connections.connection().thenAccept(connection -> {
                if (!connection.revision().isStateless()) {
                    connection.sendMessage(
                            new RpcMessage.Notification("notifications/roots/list_changed", Json.object()));
                }
            });
        }

        @Override
        public void left() {
            if (byCaller.remove(caller, this)) {
                shares.release(caller.principal().id());
                idle.cancel();
                caller.forget(this);
                CompletableFuture<Void> closed = connections.close();
                closing.put(connections, closed);
                closed.thenRun(() -> closing.remove(connections));
            }
        }
    }
}
