package dev.toolbridge.internal.netty.app;

import dev.toolbridge.internal.core.pipeline.BridgeCore;
import dev.toolbridge.internal.core.pipeline.Idempotency;
import dev.toolbridge.internal.core.store.SharedStore;
import dev.toolbridge.internal.core.store.Store;
import dev.toolbridge.internal.netty.access.Authenticator;
import dev.toolbridge.internal.netty.inbound.Callers;
import dev.toolbridge.internal.netty.inbound.mcp.HostTransports;
import dev.toolbridge.internal.netty.inbound.status.HealthEndpoint;
import dev.toolbridge.internal.netty.inbound.tools.ConvertEndpoint;
import dev.toolbridge.internal.netty.inbound.tools.RestRoutes;
import dev.toolbridge.internal.netty.inbound.tools.ToolCallsEndpoint;
import dev.toolbridge.internal.netty.inbound.tools.ToolsEndpoint;
import dev.toolbridge.internal.netty.net.server.Router;
import org.jspecify.annotations.Nullable;

/** Every route of the bridge but those of chat, which change with the config. */
final class Routes {
    private Routes() {}

    static Router of(
            BridgeCore core,
            Store store,
            @Nullable SharedStore shared,
            Callers callers,
            HostTransports hosts,
            Authenticator authenticator) {
        // No fallback here: a replica that went on alone could run a request a second time.
        Idempotency idempotency = new Idempotency(core.loop(), shared == null ? store : shared);
        Router router = new Router(core.federation()::hasSource)
                .addForEachSource("/v1/tools", new ToolsEndpoint(core))
                .addForEachSource("/v1/tool-calls", new ToolCallsEndpoint(core, callers, idempotency))
                .add("/v1/convert", new ConvertEndpoint(core))
                .add("/health", HealthEndpoint.liveness(core, shared))
                .add("/ready", HealthEndpoint.readiness(core, shared));
        RestRoutes.addTo(router, core, callers);
        hosts.addRoutes(router, callers);
        authenticator.addRoutes(router);
        return router;
    }
}
