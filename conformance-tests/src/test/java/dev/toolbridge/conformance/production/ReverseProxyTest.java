package dev.toolbridge.conformance.production;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Events;
import dev.toolbridge.conformance.support.ScriptedServer;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Waiting;
import dev.toolbridge.conformance.support.Web;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The links that the bridge gives out when a proxy serves it under a prefix. */
class ReverseProxyTest {
    private static final String CONFIG =
            "{'mcpServers':{'s':$},'keys':{'k':{'key':'k'}},'jwt':{'issuer':'https://login.example','audience':'tools'},'server':$}";

    @AutoClose
    private static final TestBridge bridge = TestBridge.serve(json(CONFIG, ScriptedServer.config(), json("{}")));

    private static String endpoint(TestBridge of, String path, String prefix) {
        BlockingQueue<String> events = new LinkedBlockingQueue<>();
        try (Events stream = new Events(
                Web.request("GET", of.url(path), null, "x-api-key", "k", "X-Forwarded-Prefix", prefix),
                (type, data) -> events.add(data))) {
            assertThat(stream.status()).isEqualTo(200);
            return Waiting.next(events).replaceFirst("\\?.*", "");
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
  /tools          | /tools
  tools/          | /tools
  /outer, /inner  | /outer/inner
  /               | ''
  //other.example | /other.example
  /a/../b         | ''
  /a"b            | ''
  /\\other.example | ''""")
    void theEndpointEventHasThePrefixUnlessThatIsMalformed(String header, String prefix) {
        assertThat(endpoint(bridge, "/sse", header)).isEqualTo(prefix + "/messages");
    }

    @Test
    void theDescriptionAndTheChallengeFollowTheForwardingHeaders() {
        String[] proxied = {
            "X-Forwarded-Prefix", "/tools", "X-Forwarded-Host", "example.com", "X-Forwarded-Proto", "https"
        };

        assertThat(bridge.get("/servers/s/openapi.json", "x-api-key", "k", "X-Forwarded-Prefix", "/tools")
                        .json()
                        .at("/servers/0/url")
                        .asString())
                .isEqualTo("/tools/servers/s");
        assertThat(bridge.post("/mcp", "{}", proxied).header("WWW-Authenticate"))
                .contains("\"https://example.com/tools/.well-known/oauth-protected-resource\"");
        assertThat(bridge.get("/.well-known/oauth-protected-resource", proxied)
                        .json()
                        .path("resource")
                        .asString())
                .isEqualTo("https://example.com/tools");
    }

    @Test
    void theMetadataOfASourcesRouteIsOpenAndSaysNothingOfWhichSourcesExist() {
        assertThat(List.of("s", "unknown"))
                .allSatisfy(source -> assertThat(
                                bridge.get("/.well-known/oauth-protected-resource/servers/" + source + "/mcp")
                                        .json()
                                        .at("/authorization_servers/0")
                                        .asString(""))
                        .isEqualTo("https://login.example"));
    }

    @Test
    void aPublicUrlOverridesTheHeadersAndIsAnAllowedOrigin() {
        try (TestBridge own = TestBridge.serve(
                json(CONFIG, ScriptedServer.config(), json("{'publicUrl':'https://example.com/tools/'}")))) {
            assertThat(endpoint(own, "/servers/s/sse", "/other")).isEqualTo("/tools/servers/s/messages");
            assertThat(own.post("/mcp", "{}").header("WWW-Authenticate"))
                    .contains("https://example.com/tools/.well-known");
            assertThat(own.get("/v1/tools", "x-api-key", "k", "Origin", "https://example.com")
                            .status())
                    .isEqualTo(200);
            assertThat(own.get("/v1/tools", "x-api-key", "k", "Origin", "https://other.example")
                            .status())
                    .isEqualTo(403);
        }
    }
}
