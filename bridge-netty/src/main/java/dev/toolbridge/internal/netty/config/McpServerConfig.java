package dev.toolbridge.internal.netty.config;

import dev.toolbridge.internal.adapters.mcp.Revision;
import dev.toolbridge.internal.adapters.mcp.client.UpstreamSettings;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.netty.net.client.HttpOrigin;
import dev.toolbridge.internal.netty.net.pipes.Command;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * An entry of {@code mcpServers}.
 *
 * @param revision null to detect it
 * @param isolation null for one connection that all callers share
 * @param samplingModel answers its sampling requests where the caller cannot; null to refuse those
 */
public record McpServerConfig(
        String name,
        String prefix,
        Address address,
        @Nullable Revision revision,
        Duration startTimeout,
        UpstreamSettings.@Nullable Isolation isolation,
        boolean resourcesAsTools,
        boolean promptsAsTools,
        @Nullable String samplingModel,
        ToolFilter tools,
        Map<String, String> forwardHeaders) {

    private static final Duration DEFAULT_START_TIMEOUT = Duration.ofSeconds(30);

    public sealed interface Address {}

    public record Child(Command command) implements Address {}

    /** A server that {@code from} refers to and that cannot be read. A change to a host's file must not stop the other sources. */
    public record Unresolved(String reason) implements Address {}

    /**
     * A running server, and the transports to try on it in order. With no {@code oauth}, that is never used.
     *
     * @param announcedOrigin the origin that it takes for its own, from behind a proxy
     */
    public record Url(
            URI url,
            List<Transport> transports,
            Map<String, String> headers,
            @Nullable Path caFile,
            @Nullable OAuthConfig oauth,
            @Nullable HttpOrigin announcedOrigin)
            implements Address {}

    public enum Transport {
        STREAMABLE_HTTP,
        SSE,
        WEBSOCKET
    }

    /** The one server of {@code serve -- COMMAND}. */
    public static McpServerConfig unprefixed(String name, Command command) {
        return new McpServerConfig(
                name,
                "",
                new Child(command),
                null,
                DEFAULT_START_TIMEOUT,
                null,
                false,
                false,
                null,
                ToolFilter.ALL,
                Map.of());
    }

    static List<McpServerConfig> readAll(Setting servers) {
        return enabled(servers).entrySet().stream()
                .map(server -> ServerReference.isOne(server.getValue())
                        ? follow(server.getKey(), server.getValue())
                        : read(server.getKey(), server.getValue()))
                .toList();
    }

    /** The entries of a section of sources, less those that are disabled. */
    static Map<String, Setting> enabled(Setting section) {
        Map<String, Setting> entries = section.entries();
        if (entries.keySet().stream().anyMatch(String::isBlank)) {
            throw section.invalid("a source's name cannot be empty");
        }
        entries.values().removeIf(entry -> entry.get("disabled").flag(false));
        return entries;
    }

    private static McpServerConfig follow(String name, Setting server) {
        ServerReference reference = new ServerReference(name, server);
        Setting hosts;
        try {
            hosts = reference.hostsEntry();
            read(name, hosts);
        } catch (ConfigException e) {
            return read(name, server, entry -> new Unresolved(String.valueOf(e.getMessage())));
        }
        return read(name, reference.over(hosts));
    }

    static McpServerConfig read(String name, Setting server) {
        return read(name, server, McpServerConfig::address);
    }

    private static McpServerConfig read(String name, Setting server, Function<Setting, Address> address) {
        // FastMCP's "auth": "oauth" is no typo for our key.
        Setting checked = server.get("auth").json().isString() ? server.without("auth") : server;
        checked.among(
                "from",
                "type",
                "command",
                "args",
                "env",
                "envFile",
                "cwd",
                "url",
                "headers",
                "forwardHeaders",
                "caFile",
                "oauth",
                "announcedOrigin",
                "prefix",
                "disabled",
                "includeTools",
                "disabledTools",
                "protocolVersion",
                "startTimeout",
                "isolation",
                "maxSessions",
                "idleTimeout",
                "resourcesAsTools",
                "promptsAsTools",
                "samplingModel");
        Setting version = server.get("protocolVersion");
        UpstreamSettings.Isolation isolation = new UpstreamSettings.Isolation(
                server.get("maxSessions").number(32, 1, 100_000),
                server.get("idleTimeout").duration(Duration.ofMinutes(10)));
        return new McpServerConfig(
                name,
                server.get("prefix").text(name),
                address.apply(server),
                version.isPresent()
                        ? Revision.of(version.choice(Revision.dates().toArray(String[]::new)))
                        : null,
                server.get("startTimeout").duration(DEFAULT_START_TIMEOUT),
                server.get("isolation").choice("shared", "session").equals("session") ? isolation : null,
                server.get("resourcesAsTools").flag(false),
                server.get("promptsAsTools").flag(false),
                server.get("samplingModel").isPresent()
                        ? server.get("samplingModel").text()
                        : null,
                ToolFilter.read(server),
                ForwardedHeaders.read(server));
    }

    private static Address address(Setting server) {
        Setting type = server.get("type");
        String kind = type.text("").toLowerCase(Locale.ROOT).replaceAll("[-_ +]", "");
        boolean hasCommand = !server.get("command").text("").isBlank();
        boolean hasUrl = !server.get("url").text("").isBlank();
        if (kind.isEmpty() && hasCommand == hasUrl) {
            throw server.invalid(
                    "needs either \"command\", for a server to start, or \"url\", for one that is running");
        }
        if (kind.equals("stdio") || kind.equals("local") || (kind.isEmpty() && hasCommand)) {
            return child(server);
        }
        List<Transport> named = switch (kind) {
            case "", "remote" -> List.of();
            case "http", "https", "streamable", "streamablehttp", "httpstream" -> List.of(Transport.STREAMABLE_HTTP);
            case "sse", "httpsse" -> List.of(Transport.SSE);
            case "ws", "wss", "websocket" -> List.of(Transport.WEBSOCKET);
            default ->
                throw type.invalid(
                        "must be one of stdio, http, sse, websocket, not \"" + Excerpt.of(type.text()) + "\"");
        };
        URI url = server.get("url").url();
        return new Url(
                url,
                named.isEmpty() ? likelyTransports(url) : named,
                server.get("headers").headers(),
                server.get("caFile").certificates(),
                OAuthConfig.read(server),
                server.get("announcedOrigin").isPresent()
                        ? HttpOrigin.of(server.get("announcedOrigin").httpUrl())
                        : null);
    }

    private static List<Transport> likelyTransports(URI url) {
        return url.getScheme().toLowerCase(Locale.ROOT).startsWith("ws")
                ? List.of(Transport.WEBSOCKET)
                : List.of(Transport.STREAMABLE_HTTP, Transport.SSE);
    }

    private static Child child(Setting server) {
        if (server.get("oauth").json().isObject()
                && server.get("oauth").get("perUser").flag(false)) {
            throw server.get("oauth")
                    .get("perUser")
                    .invalid("is for a server at a \"url\"; one that the bridge starts takes no tokens");
        }
        Map<String, String> environment = EnvFile.read(server.get("envFile"));
        environment.putAll(server.get("env").textMap());
        environment.forEach((variable, value) -> {
            if (variable.isEmpty() || variable.contains("=") || (variable + value).contains("\0")) {
                throw server.get("env").get(variable).invalid("is not a valid environment variable");
            }
        });
        Setting folder = server.get("cwd");
        return new Child(new Command(
                server.get("command").text(),
                server.get("args").texts(),
                environment,
                folder.isPresent() ? folder.path() : Path.of("").toAbsolutePath()));
    }
}
