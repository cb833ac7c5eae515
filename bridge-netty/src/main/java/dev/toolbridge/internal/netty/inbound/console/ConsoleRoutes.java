package dev.toolbridge.internal.netty.inbound.console;

import dev.toolbridge.internal.core.pipeline.BridgeCore;
import dev.toolbridge.internal.netty.net.server.Endpoint;
import dev.toolbridge.internal.netty.net.server.Router;
import dev.toolbridge.internal.netty.observe.Telemetry;

/**
 * The page's files are open to all. Its data needs a key like any other route, but counts against no quota. All of it is
 * also under each source's path, since the page asks for nothing above its own address.
 */
public final class ConsoleRoutes {
    private ConsoleRoutes() {}

    /** The page shows what {@code health} and {@code usage} answer on their public routes. */
    public static void addTo(Router router, BridgeCore core, Telemetry telemetry, Endpoint health, Endpoint usage) {
        Endpoint files = new PageFiles(core.loop());
        router.addForEachSource("/", files)
                .addForEachSource("/console/{name}", files)
                .addForEachSource(
                        "/console/data/activity",
                        new ActivityEndpoint(core.loop(), telemetry.activity(), telemetry.captures()))
                .addForEachSource("/console/data/call", new CaptureEndpoint(telemetry.captures()))
                .addForEachSource("/console/data/health", (DataEndpoint) health::serve)
                .addForEachSource("/console/data/log", new SourceLogEndpoint(core))
                .addForEachSource("/console/data/tools", new ToolIndexEndpoint(core))
                .addForEachSource("/console/data/tool", new ToolDetailEndpoint(core))
                .addForEachSource("/console/data/usage", (DataEndpoint) usage::serve);
    }
}
