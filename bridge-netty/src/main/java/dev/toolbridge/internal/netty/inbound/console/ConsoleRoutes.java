package dev.toolbridge.internal.netty.inbound.console;

import dev.toolbridge.internal.core.observe.Activity;
import dev.toolbridge.internal.core.pipeline.BridgeCore;
import dev.toolbridge.internal.netty.net.server.Endpoint;
import dev.toolbridge.internal.netty.net.server.Router;

/** The page's files are open to all. Its data needs a key like any other route, but counts against no quota. */
public final class ConsoleRoutes {
    private ConsoleRoutes() {}

    public static void addTo(Router router, BridgeCore core, Activity activity) {
        Endpoint files = new PageFiles(core.loop());
        router.add("/", files)
                .add("/console/{name}", files)
                .add("/console/data/activity", new ActivityEndpoint(core.loop(), activity))
                .add("/console/data/log", new SourceLogEndpoint(core))
                .add("/console/data/tools", new ToolIndexEndpoint(core))
                .add("/console/data/tool", new ToolDetailEndpoint(core));
    }
}
