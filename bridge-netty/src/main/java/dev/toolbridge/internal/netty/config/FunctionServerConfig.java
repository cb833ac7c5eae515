package dev.toolbridge.internal.netty.config;

import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** An entry of {@code functionServers}. */
public record FunctionServerConfig(
        String name,
        String prefix,
        URI toolsUrl,
        URI callUrl,
        Map<String, String> headers,
        Map<String, String> forwardHeaders,
        @Nullable Path caFile,
        @Nullable OAuthConfig oauth,
        Duration refresh)
        implements ServiceConfig {

    static FunctionServerConfig read(String name, Setting server) {
        server.only(
                "toolsUrl", "callUrl", "headers", "forwardHeaders", "caFile", "oauth", "prefix", "refresh", "disabled");
        return new FunctionServerConfig(
                name,
                server.get("prefix").text(name),
                server.get("toolsUrl").httpUrl(),
                server.get("callUrl").httpUrl(),
                server.get("headers").headers(),
                ForwardedHeaders.read(server),
                server.get("caFile").certificates(),
                OAuthConfig.readIfWritten(server),
                server.get("refresh").duration(Duration.ofSeconds(30)));
    }

    @Override
    public String toString() {
        return name;
    }
}
