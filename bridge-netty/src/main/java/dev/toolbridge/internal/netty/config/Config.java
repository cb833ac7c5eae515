package dev.toolbridge.internal.netty.config;

import dev.toolbridge.internal.core.catalog.ToolPolicy;
import dev.toolbridge.internal.core.pipeline.BreakerPolicy;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A whole config, checked and with its defaults filled in. */
public record Config(
        List<McpServerConfig> mcpServers,
        List<FunctionConfig> functions,
        List<ServiceConfig> services,
        GlobRules<ToolPolicy> tools,
        GlobRules<BreakerPolicy> breakers,
        AccessConfig access,
        ChatConfig chat,
        @Nullable EmbeddingsConfig embeddings,
        LimitsConfig limits,
        ServerConfig server,
        SessionsConfig sessions,
        @Nullable StoreConfig store,
        TelemetryConfig telemetry) {

    /** The format that this release reads. A file with no {@code version} is of version 1. */
    private static final int VERSION = 1;

    static Config read(Setting root) {
        Setting version = root.get("version");
        if (version.json().isIntegralNumber() && version.json().longValue(Long.MAX_VALUE) > VERSION) {
            throw version.invalid("this release reads version " + VERSION + "; upgrade Toolbridge to read this file");
        }
        root.among(
                "version",
                "mcpServers",
                "functions",
                "functionServers",
                "openapi",
                "tools",
                "breakers",
                "audit",
                "tracing",
                "capture",
                "keys",
                "jwt",
                "limits",
                "server",
                "sessions",
                "store",
                "providers",
                "models",
                "search",
                "chat");
        Config config = new Config(
                McpServerConfig.readAll(root.get("mcpServers")),
                FunctionConfig.readAll(root.get("functions")),
                ServiceSections.read(root),
                PolicySections.tools(root.get("tools")),
                PolicySections.breakers(root.get("breakers")),
                AccessConfig.read(root),
                ChatConfig.read(root),
                EmbeddingsConfig.read(root),
                LimitsConfig.read(root.get("limits")),
                ServerConfig.read(root.get("server")),
                SessionsConfig.read(root.get("sessions")),
                StoreConfig.read(root.get("store")),
                TelemetryConfig.read(root));
        return PerUserLogins.checked(config, root);
    }

    /** A warning if there is neither a source of tools nor a provider, as when a host's file was not understood. */
    public Optional<String> emptinessWarning() {
        return mcpServers.isEmpty()
                        && functions.isEmpty()
                        && services.isEmpty()
                        && chat.providers().isEmpty()
                ? Optional.of(
                        "The config has no sources: nothing is enabled under mcpServers, functions, functionServers or openapi, nor under a host's servers, mcp, mcp_servers or context_servers")
                : Optional.empty();
    }

    public boolean hasSource(String name) {
        return Stream.concat(
                        mcpServers.stream().map(McpServerConfig::name),
                        services.stream().map(ServiceConfig::name))
                .anyMatch(name::equals);
    }

    public Config withMcpServer(McpServerConfig added) {
        if (hasSource(added.name())) {
            throw new ConfigException("The config already has a server named \"" + added.name() + "\"; rename it");
        }
        List<McpServerConfig> all =
                Stream.concat(mcpServers.stream(), Stream.of(added)).toList();
        return new Config(
                all,
                functions,
                services,
                tools,
                breakers,
                access,
                chat,
                embeddings,
                limits,
                server,
                sessions,
                store,
                telemetry);
    }

    /** The sections that differ from {@code running} and that a reload cannot change. */
    public List<String> needsRestartSince(Config running) {
        Map<String, Function<Config, Object>> fixed = Map.of(
                "limits",
                Config::limits,
                "server",
                Config::server,
                "sessions",
                Config::sessions,
                "store",
                config -> Optional.ofNullable(config.store()),
                "audit or tracing",
                config -> Arrays.asList(
                        config.telemetry().audit(), config.telemetry().tracing()));
        return fixed.entrySet().stream()
                .filter(section -> !section.getValue()
                        .apply(this)
                        .equals(section.getValue().apply(running)))
                .map(Map.Entry::getKey)
                .sorted()
                .toList();
    }
}
