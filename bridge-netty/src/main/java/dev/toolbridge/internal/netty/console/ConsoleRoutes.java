package dev.toolbridge.internal.netty.console;

import dev.toolbridge.internal.core.observe.Activity;
import dev.toolbridge.internal.core.pipeline.Hub;
import dev.toolbridge.internal.netty.http.Endpoint;
import dev.toolbridge.internal.netty.http.Router;

/** The page's files are open to all. Its data needs a key like any other route, but counts against no quota. */
public final class ConsoleRoutes {
    private ConsoleRoutes() {}

    public static void addTo(Router router, Hub hub, Activity activity) {
        Endpoint files = new PageFiles(hub.loop());
        router.add("/", files)
                .add("/console/{name}", files)
                .add("/console/data/activity", new ActivityEndpoint(hub.loop(), activity))
                .add("/console/data/tools", new ToolIndexEndpoint(hub))
                .add("/console/data/tool", new ToolDetailEndpoint(hub));
    }
}
