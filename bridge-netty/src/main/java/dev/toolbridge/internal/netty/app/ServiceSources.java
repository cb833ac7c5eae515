package dev.toolbridge.internal.netty.app;

import dev.toolbridge.internal.core.source.Source;
import dev.toolbridge.internal.netty.config.FunctionServerConfig;
import dev.toolbridge.internal.netty.config.OpenApiConfig;
import dev.toolbridge.internal.netty.config.ServiceConfig;
import dev.toolbridge.internal.netty.net.JsonLimits;
import dev.toolbridge.internal.netty.net.NettyLoop;
import dev.toolbridge.internal.netty.outbound.functions.FunctionServer;
import dev.toolbridge.internal.netty.outbound.http.RefreshingSource;
import dev.toolbridge.internal.netty.outbound.http.ToolLoader;
import dev.toolbridge.internal.netty.outbound.oauth.AuthorizedClient;
import dev.toolbridge.internal.netty.outbound.oauth.Logins;
import dev.toolbridge.internal.netty.outbound.oauth.PerUserSource;
import dev.toolbridge.internal.netty.outbound.openapi.OpenApiService;
import java.time.Duration;
import java.util.function.Function;
import java.util.function.Supplier;

/** Makes the source for an entry of {@code functionServers} or {@code openapi}. */
final class ServiceSources {
    private ServiceSources() {}

    static Source create(NettyLoop loop, JsonLimits limits, ServiceConfig config, Supplier<Logins> logins) {
        Function<ToolLoader, Source> refreshing =
                loader -> new RefreshingSource(loop, config.name(), config.refresh(), loader);
        if (config instanceof OpenApiConfig api) {
            return refreshing.apply(new OpenApiService(loop, limits, api, logins));
        }
        FunctionServerConfig functions = (FunctionServerConfig) config;
        // Its list takes a token too, so it may differ by user.
        return FunctionServer.protectedServer(functions)
                .filter(server -> server.oauth().perUser())
                .<Source>map(server -> new PerUserSource(
                        logins.get(),
                        server,
                        Duration.ZERO,
                        credentials -> refreshing.apply(new FunctionServer(
                                loop,
                                limits,
                                functions,
                                AuthorizedClient.with(loop, limits, config.caFile(), credentials)))))
                .orElseGet(() -> refreshing.apply(new FunctionServer(loop, limits, functions)));
    }
}
