package dev.toolbridge.internal.netty.app;

import dev.toolbridge.internal.core.pipeline.Hub;
import dev.toolbridge.internal.core.pipeline.Idempotency;
import dev.toolbridge.internal.core.store.SharedStore;
import dev.toolbridge.internal.core.store.Store;
import dev.toolbridge.internal.netty.auth.Authenticator;
import dev.toolbridge.internal.netty.hosts.HostTransports;
import dev.toolbridge.internal.netty.http.Router;
import dev.toolbridge.internal.netty.rest.RestRoutes;
import dev.toolbridge.internal.netty.routes.Callers;
import dev.toolbridge.internal.netty.routes.ConvertEndpoint;
import dev.toolbridge.internal.netty.routes.HealthEndpoint;
import dev.toolbridge.internal.netty.routes.ToolCallsEndpoint;
import dev.toolbridge.internal.netty.routes.ToolsEndpoint;
import org.jspecify.annotations.Nullable;

/** Every route of the bridge but those of chat, which change with the config. */
final class Routes {
    private Routes() {}

    static Router of(
            Hub hub,
            Store store,
            @Nullable SharedStore shared,
            Callers callers,
            HostTransports hosts,
            Authenticator authenticator) {
        // No fallback here: a replica that went on alone could run a request a second time.
        Idempotency idempotency = new Idempotency(hub.loop(), shared == null ? store : shared);
        Router router = new Router(hub.federation()::hasSource)
                .addForEachSource("/v1/tools", new ToolsEndpoint(hub))
                .addForEachSource("/v1/tool-calls", new ToolCallsEndpoint(hub, callers, idempotency))
                .add("/v1/convert", new ConvertEndpoint(hub))
                .add("/health", HealthEndpoint.liveness(hub, shared))
                .add("/ready", HealthEndpoint.readiness(hub, shared));
        RestRoutes.addTo(router, hub, callers);
        hosts.addRoutes(router, callers);
        authenticator.addRoutes(router);
        return router;
    }
}
