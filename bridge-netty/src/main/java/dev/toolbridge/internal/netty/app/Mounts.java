package dev.toolbridge.internal.netty.app;

import dev.toolbridge.function.ToolFunction;
import dev.toolbridge.internal.core.catalog.Mount;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.source.Source;
import dev.toolbridge.internal.core.source.SourceLog;
import dev.toolbridge.internal.netty.config.Config;
import dev.toolbridge.internal.netty.config.FunctionConfig;
import dev.toolbridge.internal.netty.config.McpServerConfig;
import dev.toolbridge.internal.netty.config.ServiceConfig;
import dev.toolbridge.internal.netty.config.ToolFilter;
import dev.toolbridge.internal.netty.net.JsonLimits;
import dev.toolbridge.internal.netty.net.NettyLoop;
import dev.toolbridge.internal.netty.outbound.functions.FunctionSource;
import dev.toolbridge.internal.netty.outbound.mcp.McpSources;
import dev.toolbridge.internal.netty.outbound.oauth.Logins;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/** Turns configs into sources, and keeps a source for as long as its own part of the config stays the same. */
final class Mounts {
    private record Functions(String name, List<FunctionConfig> configs) {}

    private final NettyLoop loop;
    private final JsonLimits limits;
    private final Supplier<Logins> logins;
    private final Map<Tool, ToolFunction> javaFunctions;
    private Map<Object, Mount> byConfig = Map.of();

    Mounts(NettyLoop loop, JsonLimits limits, Map<Tool, ToolFunction> javaFunctions, Supplier<Logins> logins) {
        this.logins = logins;
        this.loop = loop;
        this.limits = limits;
        this.javaFunctions = new LinkedHashMap<>(javaFunctions);
    }

    /** In the order in which they are listed and get their names. */
    List<Mount> of(Config config) {
        Map<Object, Mount> next = new LinkedHashMap<>();
        if (!config.functions().isEmpty() || !javaFunctions.isEmpty()) {
            // First, so that a function's name never depends on what some server offers.
            keep(next, new Functions(freeName("functions", config), config.functions()), this::functions);
        }
        config.mcpServers().forEach(server -> keep(next, server, this::mcpServer));
        config.services().forEach(service -> keep(next, service, this::service));
        byConfig = next;
        return List.copyOf(next.values());
    }

    private <C> void keep(Map<Object, Mount> next, C config, Function<C, Mount> create) {
        Mount known = byConfig.get(config);
        next.put(config, known != null ? known : create.apply(config));
    }

    private Mount mcpServer(McpServerConfig server) {
        SourceLog log = McpSources.newLog(server);
        Source source = server.address() instanceof McpServerConfig.Unresolved unresolved
                ? new FailedSource(unresolved.reason())
                : McpSources.create(
                        loop,
                        limits,
                        server,
                        log,
                        logins,
                        whole -> server.tools().equals(ToolFilter.ALL)
                                ? whole
                                : new WithoutTools(whole, server.tools()));

        return new Mount(
                server.name(),
                server.prefix(),
                source,
                server.isolation() == null ? Set.of() : Set.of(Mount.Trait.ISOLATED),
                tool -> server.forwardHeaders(),
                log);
    }

    private Mount service(ServiceConfig service) {
        return new Mount(service.name(), service.prefix(), ServiceSources.create(loop, limits, service, logins))
                .forwarding(tool -> service.forwardHeaders());
    }

    private Mount functions(Functions wanted) {
        FunctionSource functions = new FunctionSource(loop, limits, logins);
        wanted.configs().forEach(functions::add);
        javaFunctions.forEach(functions::add);
        Map<String, Map<String, String>> forwarded = wanted.configs().stream()
                .collect(Collectors.toMap(function -> function.tool().name(), FunctionConfig::forwardHeaders));
        return new Mount(wanted.name(), "", functions, Mount.Trait.SEPARATE_ENDPOINTS)
                .forwarding(tool -> forwarded.getOrDefault(tool, Map.of()));
    }

    private static String freeName(String wanted, Config config) {
        return config.hasSource(wanted) ? freeName(wanted + "_", config) : wanted;
    }
}
