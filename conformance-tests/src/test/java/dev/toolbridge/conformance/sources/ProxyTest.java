package dev.toolbridge.conformance.sources;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.SelfSigned;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import java.io.IOException;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** The server's name is known to the test's proxy alone, so a call that arrives went through it. */
class ProxyTest {
    private static final String HOST = "shop.test";
    private static final SelfSigned CERTIFICATE = SelfSigned.forHost(HOST);

    @AutoClose
    private final StubServer shop =
            new StubServer(CERTIFICATE.server(), 0).on("/order", request -> request.reply(200, "{}"));

    @AutoClose
    private final TunnelProxy proxy = new TunnelProxy(shop.port());

    ProxyTest() throws IOException {}

    private TestBridge bridgeWith(String password) {
        return TestBridge.launch(
                        json(
                                "{'functions':[{'name':'order','http':{'url':$,'caFile':$,'headers':{'X-Key':'private'}}}]}",
                                "https://" + HOST + "/order",
                                CERTIFICATE.certificate().toString()),
                        Map.of("https_proxy", proxy.url(password), "no_proxy", "other.test"))
                .awaitReady();
    }

    @Test
    void callsGoThroughATunnelAndNeitherSideSeesTheOthersCredentials() {
        try (TestBridge bridge = bridgeWith("right")) {
            assertThat(bridge.call("order", "{}")).isEqualTo("{}");
            assertThat(bridge.call("order", "{}")).isEqualTo("{}");
        }
        assertThat(proxy.heads)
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
