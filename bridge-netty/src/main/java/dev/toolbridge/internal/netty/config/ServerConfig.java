package dev.toolbridge.internal.netty.config;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The {@code server} section.
 *
 * @param tls null to serve plain HTTP
 */
public record ServerConfig(
        String host,
        int port,
        List<String> allowedHosts,
        List<String> allowedOrigins,
        Duration drainTimeout,
        @Nullable Tls tls) {
    /** PEM files: the certificate chain, and its key in PKCS #8. */
    public record Tls(Path certFile, Path keyFile) {}

    static ServerConfig read(Setting server) {
        server.only("host", "port", "allowedHosts", "allowedOrigins", "drainTimeout", "tls");
        Setting tls = server.get("tls").only("certFile", "keyFile");
        return new ServerConfig(
                server.get("host").text("127.0.0.1"),
                server.get("port").number(8750, 0, 65_535),
                server.get("allowedHosts").texts(),
                server.get("allowedOrigins").texts(),
                server.get("drainTimeout").duration(Duration.ofSeconds(10)),
                tls.isPresent()
                        ? new Tls(tls.get("certFile").path(), tls.get("keyFile").path())
                        : null);
    }
}
