package dev.toolbridge.internal.netty.app;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.function.ToolFunction;
import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.catalog.Federation;
import dev.toolbridge.internal.core.catalog.Mount;
import dev.toolbridge.internal.core.catalog.Scope;
import dev.toolbridge.internal.core.chat.QuotaMeter;
import dev.toolbridge.internal.core.memory.MemoryBudget;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.pipeline.BreakerPolicy;
import dev.toolbridge.internal.core.pipeline.BridgeCore;
import dev.toolbridge.internal.core.pipeline.Pipeline;
import dev.toolbridge.internal.core.pipeline.Quotas;
import dev.toolbridge.internal.core.search.ToolSearch;
import dev.toolbridge.internal.core.store.FallbackStore;
import dev.toolbridge.internal.core.store.MemoryStore;
import dev.toolbridge.internal.core.store.SharedStore;
import dev.toolbridge.internal.core.store.Store;
import dev.toolbridge.internal.core.text.Durations;
import dev.toolbridge.internal.netty.access.Authenticator;
import dev.toolbridge.internal.netty.access.SourceGatekeeper;
import dev.toolbridge.internal.netty.config.Config;
import dev.toolbridge.internal.netty.config.GlobRules;
import dev.toolbridge.internal.netty.config.ServerConfig;
import dev.toolbridge.internal.netty.config.StoreConfig;
import dev.toolbridge.internal.netty.inbound.Callers;
import dev.toolbridge.internal.netty.inbound.logins.LoginRoutes;
import dev.toolbridge.internal.netty.inbound.mcp.HostTransports;
import dev.toolbridge.internal.netty.inbound.models.ModelRoutes;
import dev.toolbridge.internal.netty.net.JsonLimits;
import dev.toolbridge.internal.netty.net.NettyLoop;
import dev.toolbridge.internal.netty.net.server.BrowserGuard;
import dev.toolbridge.internal.netty.net.server.HttpServer;
import dev.toolbridge.internal.netty.net.server.PublicAddress;
import dev.toolbridge.internal.netty.net.server.Router;
import dev.toolbridge.internal.netty.observe.Telemetry;
import dev.toolbridge.internal.netty.outbound.providers.HttpProviders;
import dev.toolbridge.internal.netty.store.RedisStore;
import io.netty.handler.ssl.SslContext;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The parts of a running bridge, and the order in which they are configured and shut down. Belongs to the loop. */
final class Assembly {
    private static final Logger log = LoggerFactory.getLogger(Assembly.class);
    private static final Duration FLUSH_TIMEOUT = Duration.ofSeconds(2);

    final BridgeCore core;
    final HostTransports hosts;

    private final NettyLoop loop;
    /** The config at the start, which is the one in force for the sections that a reload cannot change. */
    private final Config initial;

    private final JsonLimits limits;
    private final @Nullable SharedStore shared;
    /** For limits and chat, which go on without the shared store while that is down. */
    private final Store store;

    private final LazyLogins logins;
    private final Mounts mounts;
    private final Embeddings embeddings;
    private final Authenticator authenticator;
    private final Callers callers;
    private final Router router;
    private final Telemetry telemetry;
    private final ModelRoutes models;
    private @Nullable HttpServer server;
    private boolean stopping;

    Assembly(NettyLoop loop, Config config, Map<Tool, ToolFunction> javaFunctions) {
        this.loop = loop;
        this.initial = config;
        this.limits = new JsonLimits(
                config.limits().maxBodyBytes(),
                config.limits().maxJsonDepth(),
                new MemoryBudget(config.limits().maxMemoryBytes()));
        loop.execute(limits.budget().openForSource()::guardThread);
        StoreConfig redis = config.store();
        this.shared = redis == null ? null : RedisStore.of(loop, redis);
        this.store = shared == null ? new MemoryStore(loop) : new FallbackStore(loop, shared);
        this.embeddings = new Embeddings(loop, limits);

        this.telemetry = new Telemetry(loop, config.telemetry(), loop.environment());
        Pipeline pipeline = new Pipeline(loop, config.limits().maxConcurrentCalls(), new Quotas(store), telemetry);
        pipeline.questions()
                .setLimits(config.limits().maxQuestionsPerKey(), config.limits().questionTimeout());
        this.core = new BridgeCore(
                loop,
                new Federation(
                        loop,
                        pipeline::whenIdle,
                        catalog -> ToolSearch.of(catalog, loop, pipeline, embeddings::ranker)),
                pipeline);
        this.hosts = new HostTransports(loop, core, limits, config.sessions(), store, shared);
        this.logins = new LazyLogins(loop, shared, redis, pipeline);
        this.mounts = new Mounts(loop, limits, javaFunctions, logins);
        this.authenticator = new Authenticator(loop);
        this.callers = new Callers(
                loop, config.sessions().idleTimeout(), config.sessions().max());
        this.router = Routes.of(core, store, shared, callers, hosts, authenticator, telemetry);
        this.models = new ModelRoutes(
                core,
                store,
                limits,
                callers,
                telemetry.watching(new QuotaMeter(pipeline.quotas())),
                chat -> new HttpProviders(loop, limits, chat.providers()));
        models.addTo(router);
        LoginRoutes.addTo(router, logins, core.federation(), authenticator, config.server());
        telemetry
                .gauge(
                        "toolbridge_open_sessions",
                        "Sessions of MCP hosts, and those named by a header.",
                        () -> hosts.openSessions() + callers.openSessions())
                .gauge("toolbridge_open_questions", "Questions that wait for a person.", pipeline.questions()::size)
                .gauge(
                        "toolbridge_reserved_bytes",
                        "Heap that is reserved for messages in flight.",
                        limits.budget()::used)
                .gauge(
                        "toolbridge_open_connections",
                        "Connections of callers, the scrape's own included.",
                        () -> server == null ? 0 : server.openConnections());
    }

    /**
     * Puts a config in force, at the start or later. What it leaves unchanged goes on undisturbed.
     *
     * @return completes once the catalog has followed
     */
    CompletableFuture<?> apply(Config config) {
        loop.assertInLoop();
        if (stopping) {
            return completedFuture(null);
        }
        Predicate<Principal> revoked = authenticator.configure(config.access());
        hosts.closeRevoked(revoked);
        callers.closeRevoked(revoked);
        logins.configure(authenticator.keyHolders(), config.access().jwt());
        embeddings.configure(config.embeddings());
        GlobRules<BreakerPolicy> breakers = config.breakers();
        Map<String, BreakerPolicy> bySource = new HashMap<>();
        List<Mount> mounted = mounts.of(config);
        mounted.stream()
                .map(Mount::name)
                .filter(breakers::matches)
                .forEach(name -> bySource.put(name, breakers.forName(name)));
        core.pipeline().configureBreakers(bySource::get);
        telemetry.captures().configure(config.telemetry().capture());
        telemetry.activity().configure(mounted, config.chat().loop().models().names());
        telemetry
                .activity()
                .hideInErrors(config.tools().each().stream()
                        .flatMap(policy -> policy.shape().secrets().stream())
                        .toList());
        CompletableFuture<?> inForce = core.federation()
                .mount(mounted, config.tools()::forName)
                .thenRun(() -> core.pipeline()
                        .configureLimits(core.federation().current(Scope.ALL).withAppTools()));
        models.configure(config);
        List<String> fixed = config.needsRestartSince(initial);
        if (!fixed.isEmpty()) {
            log.warn("Changes to {} take effect at the next start", String.join(", ", fixed));
        }
        return inForce;
    }

    CompletableFuture<InetSocketAddress> listen(InetSocketAddress address, @Nullable SslContext tls) {
        if (shared != null) {
            // Only requests that come in over HTTP use it.
            shared.start();
        }
        core.pipeline().questions().startServing();
        ServerConfig settings = initial.server();
        BrowserGuard guard = new BrowserGuard(
                address.getAddress().isLoopbackAddress(),
                settings.hostNames(address.getAddress().isLoopbackAddress()),
                settings.origins(),
                authenticator::isOpen);
        server = new HttpServer(
                loop,
                router,
                guard,
                new SourceGatekeeper(authenticator, core.federation()),
                limits,
                initial.sessions().keepAlive(),
                tls,
                settings.publicUrl());
        PublicAddress reachedAt = new PublicAddress(settings.publicUrl(), tls != null);
        return server.listen(loop.serverBootstrap(), address).thenApply(bound -> {
            logins.serveAt(inbound -> reachedAt.baseUrl(inbound.headers(), bound.getPort()));
            return bound;
        });
    }

    CompletableFuture<Void> shutDown() {
        loop.assertInLoop();
        stopping = true;
        HttpServer http = server;
        if (http != null) {
            http.stopListening();
        }
        hosts.stopWaiting();
        core.pipeline().questions().stopServing();
        Duration drainTimeout = initial.server().drainTimeout();
        if (core.pipeline().inFlight() > 0) {
            log.info(
                    "Waiting up to {} for {} calls",
                    Durations.format(drainTimeout),
                    core.pipeline().inFlight());
        }
        // A running conversation still has calls to make, so the pipeline stays open for it.
        CompletableFuture<?> idle =
                models.drain().thenCompose(ended -> core.pipeline().drain());
        // Each step starts in a later turn of the loop, so that the answers which ended the one before are written.
        return loop.atMost(drainTimeout, idle)
                .thenRun(models::close)
                .thenRun(() -> embeddings.configure(null))
                .thenComposeAsync(drained -> core.federation().close(), loop)
                .thenComposeAsync(ended -> loop.atMost(FLUSH_TIMEOUT, hosts.close()), loop)
                .thenComposeAsync(
                        ended -> loop.atMost(
                                FLUSH_TIMEOUT, http == null ? completedFuture(null) : http.closeConnections()),
                        loop)
                .thenComposeAsync(
                        ended -> loop.atMost(FLUSH_TIMEOUT, shared == null ? completedFuture(null) : shared.close()),
                        loop)
                .thenComposeAsync(ended -> loop.atMost(FLUSH_TIMEOUT, telemetry.close()), loop);
    }
}
