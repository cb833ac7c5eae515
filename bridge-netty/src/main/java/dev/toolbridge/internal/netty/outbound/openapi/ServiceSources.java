package dev.toolbridge.internal.netty.outbound.openapi;

import dev.toolbridge.internal.core.source.Source;
import dev.toolbridge.internal.netty.config.FunctionServerConfig;
import dev.toolbridge.internal.netty.config.OpenApiConfig;
import dev.toolbridge.internal.netty.config.ServiceConfig;
import dev.toolbridge.internal.netty.net.JsonLimits;
import dev.toolbridge.internal.netty.net.NettyLoop;
import dev.toolbridge.internal.netty.net.client.Connector;
import dev.toolbridge.internal.netty.net.client.HttpClient;

/** Makes the source for an entry of {@code functionServers} or {@code openapi}. */
public final class ServiceSources {
    private ServiceSources() {}

    public static Source create(NettyLoop loop, JsonLimits limits, ServiceConfig config) {
        HttpClient client = new HttpClient(loop, new Connector(loop, config.caFile()), limits);
        Service service = config instanceof OpenApiConfig api
                ? new OpenApiService(loop, client, limits, api)
                : new FunctionServer(loop, client, limits, (FunctionServerConfig) config);
        return new ServiceSource(loop, client, config, service);
    }
}
