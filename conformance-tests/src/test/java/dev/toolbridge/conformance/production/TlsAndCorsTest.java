package dev.toolbridge.conformance.production;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.RawHttp;
import dev.toolbridge.conformance.support.SelfSigned;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Web;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpResponse;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.node.ObjectNode;

/** The options of the {@code server} section that face a network or a browser. */
class TlsAndCorsTest {
    @Test
    void thePortSpeaksTls() throws Exception {
        SelfSigned identity = SelfSigned.forLocalhost();
        ObjectNode config = json(
                "{'server':{'tls':{'certFile':$,'keyFile':$}}}",
                identity.certificate().toString(),
                identity.key().toString());
        try (TestBridge bridge = TestBridge.launch(config, Map.of())) {
            int port = bridge.url("").getPort();
            HttpClient client = HttpClient.newBuilder()
                    .sslContext(identity.context())
                    .proxy(HttpClient.Builder.NO_PROXY)
                    .build();

            assertThatThrownBy(() -> Web.send("GET", URI.create("http://127.0.0.1:" + port + "/health"), null))
                    .hasCauseInstanceOf(IOException.class);
            assertThat(client.send(
                                    Web.request("GET", URI.create("https://localhost:" + port + "/v1/tools"), null),
                                    HttpResponse.BodyHandlers.ofString())
                            .body())
                    .isEqualTo("{\"tools\":[]}");
        }
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '"',
            value = {"{'keys':{'x':{'key':'x'}}} | 200", "{} | 403"})
    void beyondLoopbackAPageOfTheSameOriginPassesOnlyWhereItNeedsAKey(String config, int status) throws IOException {
        String file = Checkout.configFile(json(config)).toString();
        try (TestBridge bridge = TestBridge.launch(
                Map.of(), "serve", "--config", file, "--port", "0", "--host", "0.0.0.0", "--allow-anonymous")) {
            String request = "GET /v1/tools HTTP/1.1\r\nHost: tools.example\r\nx-api-key: x\r\nOrigin: ";
            assertThat(RawHttp.status(bridge.url(""), request + "https://tools.example\r\n\r\n"))
                    .isEqualTo(status);
            assertThat(RawHttp.status(bridge.url(""), request + "https://other.example\r\n\r\n"))
                    .isEqualTo(403);
        }
    }

    @Test
    void onlyAListedOriginMayReadAnswersAndItsPreflightNeedsNoKey() {
        String page = "https://app.example";
        try (TestBridge bridge =
                TestBridge.serve(json("{'server':{'allowedOrigins':[$]},'keys':{'x':{'key':'x'}}}", page))) {
            Web.Answer preflight = Web.send(
                    "OPTIONS",
                    bridge.url("/mcp"),
                    null,
                    "Origin",
                    page,
                    "Access-Control-Request-Method",
                    "POST",
                    "Access-Control-Request-Headers",
                    "authorization");
            assertThat(preflight.status()).isEqualTo(200);
            assertThat(preflight.header("Access-Control-Allow-Headers")).isEqualTo("authorization");

            assertThat(bridge.get("/v1/tools", "Origin", page).header("Access-Control-Allow-Origin"))
                    .isEqualTo(page);
            assertThat(bridge.get("/v1/tools", "Origin", "http://localhost:3000", "x-api-key", "x")
                            .header("Access-Control-Allow-Origin"))
                    .isNull();
            assertThat(bridge.get("/v1/tools", "Origin", "https://other.example", "x-api-key", "x")
                            .status())
                    .isEqualTo(403);
        }
    }
}
