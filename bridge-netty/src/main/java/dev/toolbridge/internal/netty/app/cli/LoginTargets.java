package dev.toolbridge.internal.netty.app.cli;

import dev.toolbridge.internal.netty.config.Config;
import dev.toolbridge.internal.netty.config.ConfigException;
import dev.toolbridge.internal.netty.config.FunctionServerConfig;
import dev.toolbridge.internal.netty.config.McpServerConfig;
import dev.toolbridge.internal.netty.config.OpenApiConfig;
import dev.toolbridge.internal.netty.outbound.functions.FunctionServer;
import dev.toolbridge.internal.netty.outbound.functions.FunctionSource;
import dev.toolbridge.internal.netty.outbound.oauth.ProtectedServer;
import dev.toolbridge.internal.netty.outbound.openapi.OpenApiService;
import dev.toolbridge.internal.netty.outbound.providers.HttpProviders;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;

/** Finds what {@code login} is to sign in to. */
final class LoginTargets {
    private LoginTargets() {}

    /** Throws {@link ConfigException} if {@code name} stands for nothing that uses OAuth. */
    static ProtectedServer find(String name, Config config) {
        Map<String, Supplier<Optional<ProtectedServer>>> byName = new LinkedHashMap<>();
        config.mcpServers().forEach(server -> byName.put(server.name(), () -> mcpServer(server)));
        config.services()
                .forEach(service -> byName.put(
                        service.name(),
                        () -> service instanceof OpenApiConfig api
                                ? OpenApiService.protectedServer(api)
                                : FunctionServer.protectedServer((FunctionServerConfig) service)));
        config.functions()
                .forEach(function ->
                        byName.putIfAbsent(function.tool().name(), () -> FunctionSource.protectedServer(function)));
        config.chat()
                .providers()
                .forEach((provider, entry) -> byName.putIfAbsent(provider, () -> HttpProviders.protectedServer(entry)));
        Supplier<Optional<ProtectedServer>> target = byName.get(name);
        if (target == null) {
            throw new ConfigException("The config has no source or function named \"" + Terminal.printable(name)
                    + "\"; it has " + byName.keySet());
        }
        try {
            ProtectedServer server = target.get()
                    .orElseThrow(() -> new ConfigException(
                            name + " does not use OAuth, since it has an Authorization header or \"oauth\" is off"));
            if (server.oauth().perUser()) {
                throw new ConfigException(
                        name
                                + " has \"oauth.perUser\", so each user signs in through the running bridge; GET /v1/logins gives the address");
            }
            return server;
        } catch (IllegalArgumentException e) {
            throw new ConfigException(String.valueOf(e.getMessage()));
        }
    }

    private static Optional<ProtectedServer> mcpServer(McpServerConfig server) {
        if (server.address() instanceof McpServerConfig.Unresolved unresolved) {
            throw new ConfigException(unresolved.reason());
        }
        if (!(server.address() instanceof McpServerConfig.Url address)) {
            throw new ConfigException(
                    server.name() + " is started by the bridge, so it has no login; give it credentials in \"env\"");
        }
        return Optional.ofNullable(address.oauth()).map(oauth -> new ProtectedServer(server.name(), address, oauth));
    }
}
