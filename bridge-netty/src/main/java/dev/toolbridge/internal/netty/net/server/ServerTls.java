package dev.toolbridge.internal.netty.net.server;

import io.netty.handler.ssl.OpenSslSessionContext;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslProvider;
import java.nio.file.Path;
import javax.net.ssl.SSLException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The server's TLS: BoringSSL where its library loads, since that costs a call less, and the JDK's elsewhere. */
public final class ServerTls {
    private static final Logger log = LoggerFactory.getLogger(ServerTls.class);

    private ServerTls() {}

    /** From PEM files. Throws {@link IllegalArgumentException} for one that cannot be read, or for another certificate's key. */
    public static SslContext context(Path certificates, Path key) throws SSLException {
        SslProvider provider = SslContext.defaultServerProvider();
        log.debug("TLS is served by the provider {}", provider);
        SslContext context = SslContextBuilder.forServer(certificates.toFile(), key.toFile())
                .sslProvider(provider)
                .build();
        PemKeys.requirePair(certificates, key);
        if (context.sessionContext() instanceof OpenSslSessionContext sessions) {
            // Without tickets, no TLS 1.3 session is resumed. Given no keys, BoringSSL makes and rotates its own.
            sessions.setTicketKeys();
        }
        return context;
    }
}
