package dev.toolbridge.internal.netty.app;

import dev.toolbridge.internal.core.pipeline.BridgeCore;
import dev.toolbridge.internal.core.pipeline.Idempotency;
import dev.toolbridge.internal.core.store.SharedStore;
import dev.toolbridge.internal.core.store.Store;
import dev.toolbridge.internal.netty.access.Authenticator;
import dev.toolbridge.internal.netty.inbound.Callers;
import dev.toolbridge.internal.netty.inbound.console.ConsoleRoutes;
import dev.toolbridge.internal.netty.inbound.mcp.HostTransports;
import dev.toolbridge.internal.netty.inbound.questions.QuestionRoutes;
import dev.toolbridge.internal.netty.inbound.status.HealthEndpoint;
import dev.toolbridge.internal.netty.inbound.status.MetricsEndpoint;
import dev.toolbridge.internal.netty.inbound.status.UsageEndpoint;
import dev.toolbridge.internal.netty.inbound.tools.ConvertEndpoint;
import dev.toolbridge.internal.netty.inbound.tools.RestRoutes;
import dev.toolbridge.internal.netty.inbound.tools.ToolCallsEndpoint;
import dev.toolbridge.internal.netty.inbound.tools.ToolsEndpoint;
import dev.toolbridge.internal.netty.net.server.Endpoint;
import dev.toolbridge.internal.netty.net.server.Router;
import dev.toolbridge.internal.netty.observe.Telemetry;
import org.jspecify.annotations.Nullable;

/** Every route of the bridge but those of the model APIs, which bring their own. */
final class Routes {
    private Routes() {}

    static Router of(
            BridgeCore core,
            Store store,
            @Nullable SharedStore shared,
            Callers callers,
            HostTransports hosts,
            Authenticator authenticator,
            Telemetry telemetry) {
        // No fallback here: a replica that went on alone could run a request a second time.
        Idempotency idempotency = new Idempotency(core.loop(), shared == null ? store : shared);
        Endpoint health = HealthEndpoint.liveness(core, telemetry.activity(), shared);
        Endpoint usage = new UsageEndpoint(core, telemetry.activity());
        Router router = new Router(core.federation()::hasSource)
                .addForEachSource("/v1/tools", new ToolsEndpoint(core))
                .addForEachSource("/v1/tool-calls", new ToolCallsEndpoint(core, callers, idempotency))
                .add("/v1/convert", new ConvertEndpoint(core))
                .add("/health", health)
                .add("/ready", HealthEndpoint.readiness(core, telemetry.activity(), shared))
                .add("/metrics", new MetricsEndpoint(core, telemetry))
                .add("/v1/usage", usage);
        ConsoleRoutes.addTo(router, core, telemetry, health, usage);
        RestRoutes.addTo(router, core, callers);
        QuestionRoutes.addTo(router, core.loop(), core.pipeline().questions(), shared);
        hosts.addRoutes(router, callers, authenticator);
        authenticator.addRoutes(router);
        return router;
    }
}
