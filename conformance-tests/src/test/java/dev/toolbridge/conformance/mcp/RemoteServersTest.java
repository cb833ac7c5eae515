package dev.toolbridge.conformance.mcp;

import static dev.toolbridge.conformance.support.Jsons.json;
import static dev.toolbridge.conformance.support.Waiting.soon;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Host;
import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.ScriptedHttp;
import dev.toolbridge.conformance.support.ScriptedServer;
import dev.toolbridge.conformance.support.SelfSigned;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** MCP servers at a URL. */
class RemoteServersTest {
    @AutoClose
    private final StubServer http = new StubServer();

    private final ScriptedHttp server = new ScriptedHttp(http);

    private static TestBridge bridgeTo(Object url) {
        return TestBridge.serve(json("{'mcpServers':{'r':{'url':$,'headers':{'X-Key':'k'}}}}", url));
    }

    private static void exercise(TestBridge bridge) {
        assertThat(bridge.call("r__echo", "{\"n\":8123456789012345679,\"t\":\"世界\"}"))
                .contains("{\"n\":8123456789012345679,\"t\":\"世界\"}");
        try (Host host = Host.connect(bridge.url(""), Host.Transport.HTTP).initialized()) {
            int id = host.start("tools/call", json("{'name':'r__progress','_meta':{'progressToken':1}}"));
            host.take("notifications/progress");
            host.notify("notifications/cancelled", json("{'requestId':$}", id));
            soon().until(() ->
                    Jsons.parse(bridge.call("r__state", "{}")).path("cancelled").size() == 1);

            bridge.call("r__grow", json("{'name':'later','inputSchema':{'type':'object'}}"));
            host.take("notifications/tools/list_changed");
            assertThat(bridge.toolNames()).contains("r__later", "r__garble");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"/mcp", "/sse", "/moved"})
    void theTransportIsDetectedFromTheUrlAlone(String path) {
        http.on("/moved", request -> request.with("Location", "/mcp").reply(307, ""));
        try (TestBridge bridge = bridgeTo(http.url(path))) {
            exercise(bridge);
        }
        assertThat(http.requests()).allMatch(request -> "k".equals(request.header("X-Key")));
    }

    @ParameterizedTest
    @CsvSource({"ws, /ws", "http, /mcp", "http, /sse"})
    void aStatelessServerIsReachedOverEveryTransport(String scheme, String path) {
        try (TestBridge inner = TestBridge.serve(
                        json("{'mcpServers':{'s':$}}", ScriptedServer.config().put("prefix", "")));
                TestBridge bridge = bridgeTo(inner.url(path).toString().replaceFirst("http", scheme))) {
            exercise(bridge);
        }
    }

    @Test
    void connectionsAreReusedAndTheSessionIsEnded() {
        try (TestBridge bridge = bridgeTo(http.url("/mcp"))) {
            IntStream.range(0, 40).forEach(n -> bridge.call("r__echo", "{}"));
            assertThat(http.requests().stream()
                            .map(request -> request.exchange().getRemoteAddress())
                            .distinct())
                    .hasSizeLessThan(20);
        }
        soon().until(() ->
                http.requests().stream().anyMatch(request -> request.method().equals("DELETE")));
    }

    @Test
    void anExpiredSessionIsOpenedAgainAndTheCallRepeatedOnce() {
        try (TestBridge bridge = bridgeTo(http.url("/mcp"))) {
            server.expireSessionAtNextCall();
            assertThat(bridge.call("r__echo", "{}")).contains("tools/call");
            assertThat(server.sessionsOpened()).isEqualTo(2);
            assertThat(http.requests().stream()
                            .filter(request -> request.body().contains("tools/call"))
                            .map(request -> request.header("Mcp-Session-Id")))
                    .containsExactly("s-1", "s-2");
        }
    }

    @Test
    void sessionsThatExpireOneAfterAnotherFailNoCallAndTheEraIsProbedOnce() {
        try (TestBridge bridge = bridgeTo(http.url("/mcp"))) {
            for (int i = 0; i < 8; i++) {
                server.expireSession();
                assertThat(bridge.call("r__echo", "{}")).contains("tools/call");
            }
            assertThat(http.requests())
                    .filteredOn(request -> request.body().contains("server/discover"))
                    .hasSize(1);
        }
    }

    @Test
    void aServerThatIsDownAtFirstJoinsWhenItComesUp() {
        http.close();
        try (TestBridge bridge = bridgeTo(http.url("/mcp?token=hush"))) {
            assertThat(bridge.get("/health").body())
                    .contains("failed", "connection refused")
                    .doesNotContain("hush");
            try (StubServer revived = new StubServer(StubServer.unbound(), http.port())) {
                ScriptedHttp again = new ScriptedHttp(revived);
                soon().until(() -> bridge.toolNames().contains("r__echo"));
                assertThat(again.sessionsOpened()).isOne();
            }
            assertThat(bridge.call("r__echo", "{}")).startsWith("Error:");
        }
    }

    @Test
    void credentialsFollowNeitherARedirectNorAnEndpointEventToAnotherSite() {
        try (StubServer elsewhere = new StubServer().on("/", request -> request.reply(200, "{}"))) {
            http.on(
                            "/away",
                            request -> request.with("Location", elsewhere.url("/mcp"))
                                    .reply(307, ""))
                    .on(
                            "/lure",
                            request -> request.stream("event: endpoint\ndata: " + elsewhere.url("/messages") + "\n\n"));
            try (TestBridge bridge = TestBridge.serve(json(
                    "{'mcpServers':{'a':{'url':$},'b':{'url':$,'type':'sse'}}}",
                    http.url("/away"),
                    http.url("/lure")))) {
                assertThat(bridge.get("/health").json().findValuesAsString("error"))
                        .hasSize(2)
                        .allMatch(error -> error.contains("another site"));
            }
            assertThat(elsewhere.requests()).isEmpty();
        }
    }

    @Test
    void tlsChecksTheCertificateAndItsName() {
        SelfSigned certificate = SelfSigned.forLocalhost();
        try (StubServer secure = new StubServer(certificate.server(), 0)) {
            ScriptedHttp served = new ScriptedHttp(secure);
            String named = "https://localhost:" + secure.port() + "/mcp";
            try (TestBridge bridge = TestBridge.serve(json(
                    "{'mcpServers':{'trusted':{'url':$,'caFile':$},'unknown':{'url':$},'misnamed':{'url':$,'caFile':$}}}",
                    named,
                    certificate.certificate().toString(),
                    named,
                    named.replace("localhost", "127.0.0.1"),
                    certificate.certificate().toString()))) {
                assertThat(bridge.call("trusted__echo", "{}")).contains("tools/call");
                assertThat(bridge.get("/health").json().findValuesAsString("error"))
                        .hasSize(2)
                        .allMatch(error -> error.contains("not trusted"));
                assertThat(served.sessionsOpened()).isOne();
            }
        }
    }
}
