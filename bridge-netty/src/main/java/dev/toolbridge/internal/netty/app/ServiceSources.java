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
import dev.toolbridge.internal.netty.outbound.openapi.OpenApiService;

/** Makes the source for an entry of {@code functionServers} or {@code openapi}. */
final class ServiceSources {
    private ServiceSources() {}

    static Source create(NettyLoop loop, JsonLimits limits, ServiceConfig config) {
        ToolLoader loader = config instanceof OpenApiConfig api
                ? new OpenApiService(loop, limits, api)
                : new FunctionServer(loop, limits, (FunctionServerConfig) config);
        return new RefreshingSource(loop, config.name(), config.refresh(), loader);
    }
}
