package dev.toolbridge.internal.netty.inbound.mcp;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.adapters.mcp.server.HostSession;
import dev.toolbridge.internal.adapters.mcp.server.McpServer;
import dev.toolbridge.internal.adapters.mcp.server.StreamBudget;
import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.catalog.Scope;
import dev.toolbridge.internal.core.pipeline.BridgeCore;
import dev.toolbridge.internal.core.store.SharedStore;
import dev.toolbridge.internal.core.store.Store;
import dev.toolbridge.internal.netty.access.Authenticator;
import dev.toolbridge.internal.netty.config.SessionsConfig;
import dev.toolbridge.internal.netty.inbound.Callers;
import dev.toolbridge.internal.netty.inbound.ReplicaBus;
import dev.toolbridge.internal.netty.inbound.Sessions;
import dev.toolbridge.internal.netty.net.JsonLimits;
import dev.toolbridge.internal.netty.net.NettyLoop;
import dev.toolbridge.internal.netty.net.Product;
import dev.toolbridge.internal.netty.net.server.Router;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The MCP server with all its transports. Belongs to the loop. */
public final class HostTransports {
    private static final long REPLAY_BYTES = 16L * 1024 * 1024;

    private final NettyLoop loop;
    private final BridgeCore core;
    private final JsonLimits limits;
    private final SessionsConfig config;
    private final McpServer server;
    private final StreamBudget budget;
    private final Sessions<HttpSession> httpSessions;
    private final Sessions<DuplexSession> sseSessions;
    private final Sessions<DuplexSession> socketSessions;
    private final @Nullable ReplicaBus bus;
    private @Nullable StdioHost stdio;

    /** {@code shared} is null where there are no other replicas. */
    public HostTransports(
            NettyLoop loop,
            BridgeCore core,
            JsonLimits limits,
            SessionsConfig config,
            Store store,
            @Nullable SharedStore shared) {
        this.loop = loop;
        this.core = core;
        this.limits = limits;
        this.config = config;
        this.bus = shared == null ? null : new ReplicaBus(loop, shared);
        this.server =
                new McpServer(core, Product.info(), config.max(), store, bus == null ? null : new SharedTasks(bus));
        this.budget = new StreamBudget(2L * Math.max(limits.maxBytes(), REPLAY_BYTES), REPLAY_BYTES);
        this.httpSessions = new Sessions<>(loop, config.idleTimeout(), config.max());
        this.sseSessions = new Sessions<>(loop, config.idleTimeout(), config.max());
        this.socketSessions = new Sessions<>(loop, config.idleTimeout(), config.max());

        if (shared != null) {
            SharedStateKey.agree(loop, shared, server);
        }
    }

    public void addRoutes(Router router, Callers callers, Authenticator authenticator) {
        StepUp stepUp = new StepUp(authenticator, core.federation());
        SseEndpoint sse = new SseEndpoint(server, budget, sseSessions, bus, stepUp);
        HttpSessions sessions = new HttpSessions(server, budget, httpSessions, config.idleTimeout(), bus);
        router.addForEachSource("/mcp", new StreamableHttpEndpoint(loop, server, budget, sessions, callers, stepUp))
                .addForEachSource("/sse", sse)
                .addForEachSource(SseEndpoint.MESSAGES_PATH, sse.messages())
                .addForEachSource(
                        "/ws",
                        new WebSocketEndpoint(loop, server, budget, socketSessions, limits, config.reconnectWindow()));
    }

    public int openSessions() {
        return httpSessions.size() + sseSessions.size() + socketSessions.size();
    }

    /** Completes when the host has gone. */
    public CompletableFuture<?> serveStdio(Scope scope, InputStream in, OutputStream out) {
        stdio = new StdioHost(loop, core.federation(), server, scope, budget.plainStream(Principal.ANONYMOUS), out);
        return stdio.serve(in, limits);
    }

    /** Ends what waits for a host rather than for a source, so that it does not hold up a shutdown. */
    public void stopWaiting() {
        server.stopWaiting();
    }

    /** Ends all that is open for principals whose keys were withdrawn, and cancels the calls in it. */
    public void closeRevoked(Predicate<Principal> revoked) {
        server.closeRevoked(revoked);
        closeSessions(session -> revoked.test(session.principal()));
    }

    private void closeSessions(Predicate<HostSession> unwanted) {
        loop.assertInLoop();
        httpSessions.closeIf(session -> unwanted.test(session.host()));
        sseSessions.closeIf(session -> unwanted.test(session.hostSession()));
        socketSessions.closeIf(session -> unwanted.test(session.hostSession()));
    }

    public CompletableFuture<?> close() {
        closeSessions(session -> true);
        return stdio == null ? completedFuture(null) : stdio.close();
    }
}
