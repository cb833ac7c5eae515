package dev.toolbridge.conformance.sources;

import static dev.toolbridge.conformance.support.Jsons.json;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.SelfSigned;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import java.io.DataInputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** The server's name is known to the test's proxy alone, so a call that arrives went through it. */
class ProxyTest {
    private static final String HOST = "shop.test";
    private static final SelfSigned CERTIFICATE = SelfSigned.forHost(HOST);

    @AutoClose
    private final StubServer shop =
            new StubServer(CERTIFICATE.server(), 0).on("/order", request -> request.reply(200, "{}"));

    @AutoClose("shutdownNow")
    private final ExecutorService threads = Executors.newCachedThreadPool();

    @AutoClose
    private final ServerSocket proxy = new ServerSocket(0, 0, InetAddress.getLoopbackAddress());

    private final List<String> heads = new CopyOnWriteArrayList<>();

    ProxyTest() throws IOException {
        threads.submit(() -> {
            while (true) {
                Socket client = proxy.accept();
                threads.submit(() -> tunnel(client));
            }
        });
    }

    private long tunnel(Socket client) throws IOException {
        StringBuilder head = new StringBuilder();
        while (head.indexOf("\r\n\r\n") < 0) {
            head.append((char) new DataInputStream(client.getInputStream()).readUnsignedByte());
        }
        heads.add(head.toString());
        boolean known = head.indexOf("Basic " + Base64.getEncoder().encodeToString("me:right".getBytes(UTF_8))) > 0;
        try (client;
                Socket server = new Socket(InetAddress.getLoopbackAddress(), shop.port())) {
            client.getOutputStream()
                    .write((known ? "HTTP/1.1 200 OK\r\n\r\n" : "HTTP/1.1 407 Who are you\r\nContent-Length: 0\r\n\r\n")
                            .getBytes(UTF_8));
            threads.submit(() -> server.getInputStream().transferTo(client.getOutputStream()));
            return client.getInputStream().transferTo(server.getOutputStream());
        }
    }

    private TestBridge bridgeWith(String password) {
        return TestBridge.launch(
                        json(
                                "{'functions':[{'name':'order','http':{'url':$,'caFile':$,'headers':{'X-Key':'private'}}}]}",
                                "https://" + HOST + "/order",
                                CERTIFICATE.certificate().toString()),
                        Map.of(
                                "https_proxy",
                                "http://me:" + password + "@localhost:" + proxy.getLocalPort(),
                                "no_proxy",
                                "other.test"))
                .awaitReady();
    }

    @Test
    void callsGoThroughATunnelAndNeitherSideSeesTheOthersCredentials() {
        try (TestBridge bridge = bridgeWith("right")) {
            assertThat(bridge.call("order", "{}")).isEqualTo("{}");
            assertThat(bridge.call("order", "{}")).isEqualTo("{}");
        }
        assertThat(heads)
                .isNotEmpty()
                .allSatisfy(head ->
                        assertThat(head).startsWith("CONNECT shop.test:443 ").doesNotContain("private"));
        assertThat(shop.last().header("X-Key")).isEqualTo("private");
        assertThat(shop.last().header("Proxy-Authorization")).isNull();
    }

    @Test
    void aRefusalNamesTheProxyAndItsStatusButNotThePassword() {
        try (TestBridge bridge = bridgeWith("wrong")) {
            assertThat(bridge.call("order", "{}"))
                    .contains("shop.test through the proxy localhost", "tunnel (status: 407")
                    .doesNotContain("wrong");
            assertThat(bridge.log()).doesNotContain("wrong");
        }
        assertThat(shop.requests()).isEmpty();
    }
}
