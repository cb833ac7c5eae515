package dev.toolbridge.internal.netty.inbound.mcp;

import dev.toolbridge.internal.adapters.mcp.server.McpServer;
import dev.toolbridge.internal.adapters.mcp.server.RequestOrigin;
import dev.toolbridge.internal.adapters.mcp.server.SessionSettings;
import dev.toolbridge.internal.adapters.mcp.server.StreamBudget;
import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.store.StoredJson;
import dev.toolbridge.internal.netty.inbound.ReplicaBus;
import dev.toolbridge.internal.netty.inbound.Sessions;
import dev.toolbridge.internal.netty.net.server.Exchange;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The Streamable HTTP sessions of this replica: those that it opened and, with a shared store, those that it adopted. */
final class HttpSessions {
    private final McpServer server;
    private final StreamBudget budget;
    private final Sessions<HttpSession> held;
    private final Duration idleTimeout;
    private final @Nullable ReplicaBus bus;

    HttpSessions(
            McpServer server,
            StreamBudget budget,
            Sessions<HttpSession> held,
            Duration idleTimeout,
            @Nullable ReplicaBus bus) {
        this.server = server;
        this.budget = budget;
        this.held = held;
        this.idleTimeout = idleTimeout;
        this.bus = bus;
    }

    HttpSession open(String id, RequestOrigin origin) {
        HttpSession session = hold(id, origin);
        if (bus != null) {
            SessionSettings settings = session.host().settings();
            share(
                    bus,
                    id,
                    session,
                    new SessionRecord(
                            origin.principal().id(),
                            SessionRecord.credentialOf(origin.principal(), id),
                            origin.scope(),
                            settings,
                            "",
                            0));
        }
        return session;
    }

    private HttpSession hold(String id, RequestOrigin origin) {
        HttpSession session = new HttpSession(server, origin, budget, bus != null, () -> held.close(id));
        held.add(id, origin.principal(), session);
        return session;
    }

    private SharedSession share(ReplicaBus with, String id, HttpSession session, SessionRecord record) {
        SharedSession shared = new SharedSession(with, key(id), session, record, idleTimeout, () -> held.close(id));
        session.share(shared);
        return shared;
    }

    /** Passes on the request's session, at once if it is here. A request that has none is refused. */
    void find(Exchange exchange, String id, Consumer<HttpSession> next) {
        ReplicaBus others = bus;
        if (others == null || held.find(id) != null) {
            next.accept(require(exchange, id));
            return;
        }
        exchange.then(others.load(key(id)), entry -> {
            if (entry.isPresent() && held.find(id) == null) {
                adopt(others, exchange, id, entry.get());
            }
            next.accept(require(exchange, id));
        });
    }

    private HttpSession require(Exchange exchange, String id) {
        HttpSession session = McpEndpoint.requireSession(exchange, held, id, HttpSession::host);
        session.used();
        return session;
    }

    private void adopt(ReplicaBus others, Exchange exchange, String id, byte[] entry) {
        Principal principal = exchange.principal();
        SessionRecord record =
                SessionRecord.fromJson(StoredJson.read(entry, SessionRecord.FORMAT_VERSION), principal.grants());
        if (record != null
                && record.isOfCurrentKey(principal, id)
                && McpEndpoint.isOwner(
                        exchange, record.principal(), record.scope().source())) {
            HttpSession session = hold(id, RequestOrigin.of(record.scope(), principal, exchange.headers()));
            session.host().resume(record.settings());
            share(others, id, session, record).sync();
        }
    }

    /** Ends a session here and then everywhere; fails if the other replicas cannot be told. */
    CompletableFuture<Void> end(String id, HttpSession session) {
        held.close(id);
        return session.endElsewhere();
    }

    private static String key(String id) {
        return ReplicaBus.key("session", id);
    }
}
