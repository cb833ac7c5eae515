package dev.toolbridge.conformance.production;

import static dev.toolbridge.conformance.support.Jsons.json;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.SelfSigned;
import dev.toolbridge.conformance.support.TestBridge;
import java.io.IOException;
import java.net.Socket;
import javax.net.ssl.SSLSession;
import javax.net.ssl.SSLSocket;
import org.junit.jupiter.api.Test;

/** The packaged jar, which alone holds BoringSSL. A bridge in the tests' own JVM serves with the JDK's TLS. */
class TlsSessionsTest {
    @Test
    void aClientThatComesBackResumesItsSession() throws IOException {
        SelfSigned identity = SelfSigned.forLocalhost();
        try (TestBridge bridge = TestBridge.fork(json(
                "{'server':{'tls':{'certFile':$,'keyFile':$}}}",
                identity.certificate().toString(),
                identity.key().toString()))) {
            SSLSession first = visit(identity, bridge);
            assertThat(visit(identity, bridge).getCreationTime()).isEqualTo(first.getCreationTime());
        }
    }

    private static SSLSession visit(SelfSigned identity, TestBridge bridge) throws IOException {
        try (Socket socket = identity.context()
                .getSocketFactory()
                .createSocket("localhost", bridge.url("").getPort())) {
            SSLSession session = ((SSLSocket) socket).getSession();
            socket.getOutputStream().write("GET /v1/tools HTTP/1.0\r\nHost: localhost\r\n\r\n".getBytes(US_ASCII));
            assertThat(new String(socket.getInputStream().readAllBytes(), US_ASCII))
                    .endsWith("{\"tools\":[]}");
            return session;
        }
    }
}
