package dev.toolbridge.internal.netty.config;

import dev.toolbridge.internal.netty.net.client.HttpOrigin;
import io.netty.util.NetUtil;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The {@code server} section.
 *
 * @param publicUrl where clients reach the bridge; null to go by each request
 * @param tls null to serve plain HTTP
 */
public record ServerConfig(
        String host,
        int port,
        @Nullable URI publicUrl,
        List<String> allowedHosts,
        List<String> allowedOrigins,
        Duration drainTimeout,
        @Nullable Tls tls) {
    public static final int DEFAULT_PORT = 8750;

    /** PEM files: the certificate chain, and its key in PKCS #8. */
    public record Tls(Path certFile, Path keyFile) {}

    static ServerConfig read(Setting server) {
        server.only("host", "port", "publicUrl", "allowedHosts", "allowedOrigins", "drainTimeout", "tls");
        Setting tls = server.get("tls").only("certFile", "keyFile");
        return new ServerConfig(
                server.get("host").text("127.0.0.1"),
                server.get("port").number(DEFAULT_PORT, 0, 65_535),
                publicUrl(server.get("publicUrl")),
                server.get("allowedHosts").texts(),
                server.get("allowedOrigins").texts(),
                server.get("drainTimeout").duration(Duration.ofSeconds(10)),
                tls.isPresent()
                        ? new Tls(tls.get("certFile").path(), tls.get("keyFile").path())
                        : null);
    }

    private static @Nullable URI publicUrl(Setting setting) {
        if (setting.text("").isBlank()) {
            return null;
        }
        URI url = URI.create(setting.httpUrl().toASCIIString());
        if (url.getRawQuery() != null || url.getRawFragment() != null) {
            throw setting.invalid("must be the address that the routes are under, such as https://example.com/tools");
        }
        return url;
    }

    /** The address to give a client, with no slash at its end. */
    public String clientUrl() {
        if (publicUrl != null) {
            return publicUrl.toString().replaceFirst("/+$", "");
        }
        String reached = host.equals("0.0.0.0") || host.equals("::") ? "127.0.0.1" : host;
        return (tls == null ? "http://" : "https://") + NetUtil.toSocketAddressString(reached, port);
    }

    /** The names to take in {@code Host} beside those of loopback. Where any is taken, that of the public URL adds no limit. */
    public List<String> hostNames(boolean loopbackOnly) {
        return publicUrl == null || (!loopbackOnly && allowedHosts.isEmpty())
                ? allowedHosts
                : Stream.concat(
                                allowedHosts.stream(),
                                Stream.of(HttpOrigin.of(publicUrl).host()))
                        .toList();
    }

    /** The origins whose pages may call, among them that of the console behind a proxy. */
    public List<String> origins() {
        return publicUrl == null
                ? allowedOrigins
                : Stream.concat(
                                allowedOrigins.stream(),
                                Stream.of(HttpOrigin.of(publicUrl).origin()))
                        .toList();
    }
}
