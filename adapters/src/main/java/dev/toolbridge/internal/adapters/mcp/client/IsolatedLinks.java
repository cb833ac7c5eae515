package dev.toolbridge.internal.adapters.mcp.client;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.adapters.mcp.RpcMessage;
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

/** A link for each caller, so that what a server remembers of one never reaches another. */
final class IsolatedLinks {
    private final Loop loop;
    private final UpstreamSettings settings;
    private final TransportCandidates approaches;
    private final UpstreamSettings.Isolation limits;
    private final Map<Caller, Tenant> tenants = new HashMap<>();

    private final Map<Link, CompletableFuture<Void>> closing = new HashMap<>();

    IsolatedLinks(
            Loop loop, UpstreamSettings settings, TransportCandidates approaches, UpstreamSettings.Isolation limits) {
        this.approaches = approaches;
        this.loop = loop;
        this.settings = settings;
        this.limits = limits;
    }

    /** Runs {@code work} on the caller's own link, which is not reaped until the future completes. */
    <T> CompletableFuture<T> use(CallContext context, Function<Link, CompletableFuture<T>> work) {
        Tenant known = tenants.get(context.caller());
        if (known == null && tenants.size() >= limits.maxConnections()) {
            // Evicting an idle caller would silently drop what the server remembers of it.
            return failedFuture(new CallException(
                    CallException.Kind.OVERLOADED,
                    "Server " + settings.name() + " already has its " + limits.maxConnections()
                            + " isolated sessions (\"maxSessions\"); try again later"));
        }
        Tenant tenant = known != null ? known : new Tenant(context);
        tenant.idle.cancel();
        tenant.calls.add(context);
        if (known == null) {
            tenants.put(context.caller(), tenant);
            tenant.link.connect();
            context.caller().observe(tenant);
        }
        return Futures.attempt(() -> work.apply(tenant.link))
                .whenComplete((result, failure) -> tenant.release(context));
    }

    CompletableFuture<?> close() {
        List.copyOf(tenants.values()).forEach(Tenant::left);
        return Futures.all(List.copyOf(closing.values()));
    }

    private final class Tenant implements Link.User, Caller.Observer {
        final Link link = new Link(loop, settings, approaches, this);
        final List<CallContext> calls = new ArrayList<>();
        Loop.Timer idle = Loop.Timer.NONE;
        private final Caller caller;
        private final ObjectNode abilities;

        Tenant(CallContext first) {
            this.caller = first.caller();
            this.abilities = first.listener().abilities();
        }

        void release(CallContext call) {
            calls.remove(call);
            if (calls.isEmpty() && tenants.containsKey(caller)) {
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
            link.connection().thenAccept(connection -> {
                if (!connection.revision().isStateless()) {
                    connection.tell(new RpcMessage.Notification("notifications/roots/list_changed", Json.object()));
                }
            });
        }

        @Override
        public void left() {
            if (tenants.remove(caller, this)) {
                idle.cancel();
                caller.forget(this);
                CompletableFuture<Void> closed = link.close();
                closing.put(link, closed);
                closed.thenRun(() -> closing.remove(link));
            }
        }
    }
}
