package dev.toolbridge.internal.netty.inbound.tools;

import dev.toolbridge.internal.core.pipeline.BridgeCore;
import dev.toolbridge.internal.netty.inbound.Callers;
import dev.toolbridge.internal.netty.net.server.Router;

/** The routes that OpenAPI clients use. */
public final class RestRoutes {
    private RestRoutes() {}

    public static void addTo(Router router, BridgeCore core, Callers callers) {
        router.addForEachSource("/v1/tools/{name}", new ToolEndpoint(core, callers))
                .addForEachSource("/openapi.json", new DescriptionEndpoint(core));
    }
}
