package dev.toolbridge.internal.netty.inbound.status;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.core.access.Grants;
import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.catalog.Scope;
import dev.toolbridge.internal.core.catalog.SourceStatus;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.observe.Activity;
import dev.toolbridge.internal.core.pipeline.BridgeCore;
import dev.toolbridge.internal.core.store.SharedStore;
import dev.toolbridge.internal.netty.net.Product;
import dev.toolbridge.internal.netty.net.server.Endpoint;
import dev.toolbridge.internal.netty.net.server.Exchange;
import io.netty.handler.codec.http.HttpMethod;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/** {@code GET /health} and {@code GET /ready}: the state of each source, and of the shared store. */
public final class HealthEndpoint implements Endpoint {
    private final BridgeCore core;
    private final Activity activity;
    private final boolean readiness;

    private final @Nullable SharedStore store;

    private HealthEndpoint(BridgeCore core, Activity activity, @Nullable SharedStore store, boolean readiness) {
        this.activity = activity;
        this.store = store;
        this.core = core;
        this.readiness = readiness;
    }

    /** Answers 200 for as long as the process serves. */
    public static HealthEndpoint liveness(BridgeCore core, Activity activity, @Nullable SharedStore store) {
        return new HealthEndpoint(core, activity, store, false);
    }

    /** Answers 503 until every source, and the store, has connected or failed once. */
    public static HealthEndpoint readiness(BridgeCore core, Activity activity, @Nullable SharedStore store) {
        return new HealthEndpoint(core, activity, store, true);
    }

    @Override
    public Set<HttpMethod> methods() {
        return Set.of(HttpMethod.GET, HttpMethod.HEAD);
    }

    @Override
    public boolean isOpen() {
        return true;
    }

    @Override
    public void serve(Exchange exchange) {
        if (readiness) {
            boolean ready = core.federation().settled().isDone()
                    && (store == null || store.status().state() != SharedStore.Connectivity.CONNECTING);
            exchange.respond(ready ? 200 : 503, Json.object().put("status", ready ? "ready" : "starting"));
            return;
        }
        ObjectNode health = Json.object().put("status", "ok");
        if (!exchange.isAuthenticated()) {
            exchange.respond(200, health);
            return;
        }
        Grants grants = exchange.principal().grants();
        exchange.then(
                grants.isUnrestricted()
                        ? completedFuture(Optional.<Catalog>empty())
                        : core.federation()
                                .resolve(Scope.of(null, grants), List.of())
                                .thenApply(Optional::of),
                visible -> exchange.respond(200, detail(health, exchange, visible.orElse(null))));
    }

    /** A narrow key sees its own calls, the state of the sources that it has tools of, and nothing of their other tools. */
    private ObjectNode detail(ObjectNode health, Exchange exchange, @Nullable Catalog visible) {
        Principal viewer = exchange.principal();
        health.put("version", Product.VERSION)
                .put("callsInFlight", viewer.overseer() ? core.pipeline().inFlight() : activity.inFlight(viewer));
        if (store != null) {
            SharedStore.Health status = store.status();
            ObjectNode shown = health.putObject("store")
                    .put("type", status.type())
                    .put("state", status.state().name().toLowerCase(Locale.ROOT));
            if (visible == null && status.error() != null) {
                shown.put("error", status.error());
            }
        }
        ObjectNode sources = health.putObject("sources");
        for (SourceStatus status : core.federation().statuses()) {
            long tools = visible == null
                    ? status.tools()
                    : visible.tools().stream()
                            .filter(tool -> tool.mount().name().equals(status.name()))
                            .count();
            if ((visible != null && tools == 0)
                    || (exchange.source() != null && !status.name().equals(exchange.source()))) {
                continue;
            }
            ObjectNode source = sources.putObject(status.name())
                    .put("state", status.state().name().toLowerCase(Locale.ROOT))
                    .put("tools", tools);
            if (visible == null && !status.brokenTools().isEmpty()) {
                status.brokenTools().forEach(source.putObject("brokenTools")::put);
            }
            if (status.error() != null) {
                source.put("error", status.error());
            }
        }
        return health;
    }
}
