package dev.toolbridge.internal.netty.outbound.mcp;

import dev.toolbridge.internal.adapters.mcp.client.McpSource;
import dev.toolbridge.internal.adapters.mcp.client.McpTransport;
import dev.toolbridge.internal.adapters.mcp.client.ResourceTools;
import dev.toolbridge.internal.adapters.mcp.client.UpstreamSettings;
import dev.toolbridge.internal.core.source.Source;
import dev.toolbridge.internal.core.source.SourceLog;
import dev.toolbridge.internal.core.text.Digests;
import dev.toolbridge.internal.netty.config.McpServerConfig;
import dev.toolbridge.internal.netty.net.JsonLimits;
import dev.toolbridge.internal.netty.net.NettyLoop;
import dev.toolbridge.internal.netty.net.Product;
import dev.toolbridge.internal.netty.net.client.Connector;
import dev.toolbridge.internal.netty.net.client.Credentials;
import dev.toolbridge.internal.netty.outbound.oauth.Logins;
import dev.toolbridge.internal.netty.outbound.oauth.PerUserSource;
import dev.toolbridge.internal.netty.outbound.oauth.ProtectedServer;
import java.time.Duration;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Makes the source for an entry of {@code mcpServers}. */
public final class McpSources {
    private McpSources() {}

    /** {@code filter} is put around whatever lists the server's tools, of which there may be one for each user. */
    public static Source create(
            NettyLoop loop,
            JsonLimits limits,
            McpServerConfig config,
            SourceLog log,
            Supplier<Logins> logins,
            UnaryOperator<Source> filter) {
        Function<@Nullable Credentials, Source> sources =
                credentials -> filter.apply(connectingWith(loop, limits, config, log, credentials));
        if (!(config.address() instanceof McpServerConfig.Url address) || address.oauth() == null) {
            return sources.apply(null);
        }
        return address.oauth().perUser()
                ? new PerUserSource(
                        logins.get(),
                        new ProtectedServer(config.name(), address, address.oauth()),
                        config.isolation() == null
                                ? Duration.ZERO
                                : config.isolation().idleTimeout(),
                        sources)
                : new OAuthSource(loop, config.name(), address, address.oauth(), sources);
    }

    /** A log that hides the secrets which the server's process is given. */
    public static SourceLog newLog(McpServerConfig config) {
        return new SourceLog(
                config.address() instanceof McpServerConfig.Child child
                        ? child.command().secrets()
                        : List.of());
    }

    static Source connectingWith(
            NettyLoop loop,
            JsonLimits limits,
            McpServerConfig config,
            SourceLog log,
            @Nullable Credentials credentials) {
        UpstreamSettings settings = new UpstreamSettings(
                config.name(),
                addressDigest(config.address()),
                dialers(loop, limits, config, log, credentials),
                config.revision(),
                config.startTimeout(),
                config.isolation(),
                Product.info());
        Source source = new McpSource(loop, settings);
        return config.resourcesAsTools() || config.promptsAsTools()
                ? new ResourceTools(config.name(), source, config.resourcesAsTools(), config.promptsAsTools())
                : source;
    }

    private static String addressDigest(McpServerConfig.Address address) {
        return Digests.sha256Hex(
                address instanceof McpServerConfig.Child child
                        ? child.command().program() + " " + child.command().arguments()
                        : ((McpServerConfig.Url) address).url().toString());
    }

    private static List<McpTransport.Dialer> dialers(
            NettyLoop loop,
            JsonLimits limits,
            McpServerConfig config,
            SourceLog log,
            @Nullable Credentials credentials) {
        if (config.address() instanceof McpServerConfig.Child child) {
            return List.of(listener -> new StdioTransport(loop, config.name(), child.command(), limits, log, listener));
        }
        McpServerConfig.Url address = (McpServerConfig.Url) config.address();
        RemoteServer remote = new RemoteServer(
                loop,
                new Connector(loop, address.caFile()),
                limits,
                address.url(),
                address.headers(),
                credentials,
                address.announcedOrigin());
        return address.transports().stream()
                .<McpTransport.Dialer>map(transport -> switch (transport) {
                    case STREAMABLE_HTTP -> listener -> new StreamableHttpTransport(remote, listener);
                    case SSE -> listener -> new SseTransport(remote, listener);
                    case WEBSOCKET -> listener -> new WebSocketTransport(remote, listener);
                })
                .toList();
    }
}
