package dev.toolbridge.conformance.sources;

import static dev.toolbridge.conformance.support.Jsons.json;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.SelfSigned;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.UrlPrinter;
import dev.toolbridge.conformance.support.Waiting;
import dev.toolbridge.conformance.support.Web;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Connections to Node's own HTTP/1.1 and HTTP/2 servers, which count the handshakes. The latter takes ten streams. */
@Tag("npm")
class RemoteConnectionsTest {
    private static final SelfSigned IDENTITY = SelfSigned.forLocalhost();

    @AutoClose
    private UrlPrinter node;

    @AutoClose
    private TestBridge bridge;

    private void start(SelfSigned identity, String protocol) {
        node = UrlPrinter.start(
                Checkout.NODE,
                Checkout.script("tls-server.js"),
                identity.certificate().toString(),
                identity.key().toString(),
                protocol);
    }

    private JsonNode seen() {
        return Web.send("GET", URI.create(node.url()), null).json();
    }

    private int count(String what) {
        return seen().get(what).intValue();
    }

    private String url(String path) {
        return "https://localhost:" + count("port") + path;
    }

    private static ObjectNode service(String origin, SelfSigned identity) {
        return json(
                "{'functions':[{'name':'run','parameters':{'type':'object','properties':{'route':{'type':'string'}}},"
                        + "'http':{'url':$,'caFile':$}}]}",
                origin + "/{route}",
                identity.certificate().toString());
    }

    private void serveService(String protocol) {
        start(IDENTITY, protocol);
        bridge = TestBridge.serve(service(url(""), IDENTITY));
    }

    private String run(String route, String tag) {
        return bridge.call("run", json("{'route':$,'tag':$}", route, tag));
    }

    private CompletableFuture<Web.Answer> begin(String route, String tag, int size) {
        return Web.sendAsync(Web.request(
                "POST", bridge.url("/v1/tools/run"), json("{'route':$,'tag':$,'size':$}", route, tag, size)));
    }

    @ParameterizedTest
    @ValueSource(strings = {"h2", "http/1.1"})
    void aClosedConnectionIsReplacedByResumingItsSession(String protocol) {
        serveService(protocol);
        for (String tag : List.of("a", "b")) {
            assertThat(run("echo", tag + 1)).isEqualTo(tag + 1);
            assertThat(run("echo", tag + 2)).isEqualTo(tag + 2);
            Web.send("GET", URI.create(node.url() + "/close"), null);
            Waiting.soon().until(() -> count("open") == 0);
        }
        assertThat(seen().get("versions").toString()).isEqualTo(protocol.equals("h2") ? "[\"2.0\"]" : "[\"1.1\"]");
        assertThat(seen().get("ran")).hasSize(4);
        assertThat(List.of(count("handshakes"), count("resumed"))).containsExactly(2, 1);
    }

    @ParameterizedTest
    @ValueSource(strings = {"h2", "http/1.1"})
    void aCallThatTheServerRanBeforeItCrashedIsNotRepeated(String protocol) {
        serveService(protocol);
        run("echo", "first");
        assertThat(run("crash", "once")).contains("before its reply was complete");
        assertThat(run("echo", "last")).isEqualTo("last");
        assertThat(seen().get("ran").toString()).isEqualTo("[\"first\",\"once\",\"last\"]");
    }

    @Test
    void callsPastTheStreamLimitAreAllInFlightAtOnce() {
        serveService("h2");
        List<CompletableFuture<Web.Answer>> answers = IntStream.range(0, 35)
                .mapToObj(i -> begin("meet", "<" + i + ">", 35))
                .toList();
        for (int i = 0; i < answers.size(); i++) {
            assertThat(Waiting.result(answers.get(i)).body()).contains("<" + i + ">");
        }
        assertThat(count("handshakes")).isEqualTo(4);
    }

    @Test
    void aTimeoutCancelsOneStreamAndKeepsTheConnection() {
        start(IDENTITY, "h2");
        ObjectNode config = service(url(""), IDENTITY).set("tools", json("{'hasty':{'timeout':'500ms'}}"));
        ArrayNode functions = config.withArrayProperty("functions");
        functions.add(((ObjectNode) functions.get(0)).deepCopy().put("name", "hasty"));
        bridge = TestBridge.serve(config);
        // The handshake may take longer than the timeout, so another tool makes it.
        assertThat(run("echo", "first")).isEqualTo("first");

        assertThat(bridge.post("/v1/tools/hasty", json("{'route':'hang','tag':'late'}"))
                        .status())
                .isEqualTo(504);
        Waiting.soon().until(() -> count("cancelled") == 1);
        assertThat(run("echo", "next")).isEqualTo("next");
        assertThat(count("handshakes")).isOne();
    }

    @Test
    void aSlowReaderPausesItsOwnStreamAlone() throws IOException, InterruptedException {
        start(IDENTITY, "h2");
        bridge = TestBridge.serve(json(
                "{'providers':{'p':{'baseUrl':$,'caFile':$}},'models':{'m':{'provider':'p'}}}",
                url("/v1"),
                IDENTITY.certificate().toString()));
        int chunks = 25_000;
        String ask = "{'model':'m','stream':true,'messages':[{'role':'user','content':$}]}";
        URI chat = bridge.url("/v1/chat/completions");
        try (InputStream unread = Web.CLIENT
                .send(Web.request("POST", chat, json(ask, "" + chunks)), HttpResponse.BodyHandlers.ofInputStream())
                .body()) {
            int[] last = {-1};
            Waiting.soon().pollInterval(Duration.ofMillis(500)).until(() -> {
                int before = last[0];
                last[0] = count("streamed");
                return last[0] == before;
            });
            assertThat(Web.send("POST", chat, json(ask, "500")).body()).endsWith("data: [DONE]\n\n");
            assertThat(count("streamed")).isLessThan(chunks * 1000);
            assertThat(new String(unread.readAllBytes(), UTF_8))
                    .hasSizeGreaterThan(chunks * 1000)
                    .endsWith("data: [DONE]\n\n");
        }
        assertThat(count("handshakes")).isOne();
    }

    @Test
    void anMcpServerIsServedByOneConnection() {
        start(IDENTITY, "h2");
        bridge = TestBridge.serve(json(
                "{'mcpServers':{'remote':{'url':$,'caFile':$}}}",
                url("/mcp"),
                IDENTITY.certificate().toString()));
        assertThat(List.of(bridge.call("remote__greet", "{}"), bridge.call("remote__greet", "{}")))
                .containsOnly("hello");
        assertThat(seen().get("versions").toString()).isEqualTo("[\"2.0\"]");
        assertThat(count("handshakes")).isOne();
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "off"})
    void aTunnelCarriesHttp2UnlessThatIsSwitchedOff(String setting) throws IOException {
        SelfSigned shop = SelfSigned.forHost("shop.test");
        start(shop, "h2");
        try (TunnelProxy proxy = new TunnelProxy(count("port"))) {
            bridge = TestBridge.launch(
                            service("https://shop.test", shop),
                            Map.of("HTTPS_PROXY", proxy.url("right"), "TOOLBRIDGE_HTTP2", setting))
                    .awaitReady();
            assertThat(List.of(run("echo", "a"), run("echo", "b"))).containsExactly("a", "b");
            assertThat(proxy.heads).hasSize(1);
        }
        assertThat(seen().get("versions").toString()).isEqualTo(setting.isEmpty() ? "[\"2.0\"]" : "[\"1.1\"]");
    }
}
