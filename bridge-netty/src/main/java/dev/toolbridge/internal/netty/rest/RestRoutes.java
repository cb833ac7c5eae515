package dev.toolbridge.internal.netty.rest;

import dev.toolbridge.internal.core.pipeline.Hub;
import dev.toolbridge.internal.netty.http.Router;
import dev.toolbridge.internal.netty.routes.Callers;

/** The routes that OpenAPI clients use. */
public final class RestRoutes {
    private RestRoutes() {}

    public static void addTo(Router router, Hub hub, Callers callers) {
        router.addForEachSource("/v1/tools/{name}", new ToolEndpoint(hub, callers))
                .addForEachSource("/openapi.json", new DescriptionEndpoint(hub));
    }
}
