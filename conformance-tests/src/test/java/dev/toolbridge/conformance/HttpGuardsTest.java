package dev.toolbridge.conformance;

import static dev.toolbridge.conformance.support.Jsons.json;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Host;
import dev.toolbridge.conformance.support.RawHttp;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Web;
import java.io.IOException;
import java.net.Socket;
import java.net.http.HttpRequest;
import java.nio.charset.Charset;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

/** What the server refuses by default. */
class HttpGuardsTest {
    @AutoClose
    private static final TestBridge bridge = TestBridge.serve(
            json(
                    "{'limits':{'maxBodyBytes':10000,'maxJsonDepth':20},'server':{'allowedHosts':['bridge.test'],'allowedOrigins':['https://app.test']}}"));

    private static int status(String request) throws IOException {
        return RawHttp.status(bridge.url(""), request);
    }

    @ParameterizedTest
    @CsvSource({
        "localhost:1, 200",
        "127.0.0.1, 200",
        "[::1]:80, 200",
        "BRIDGE.test:8750, 200",
        "rebound.test, 403",
        "localhost.rebound.test, 403",
        "127.0.0.1.rebound.test, 403",
        "'', 403"
    })
    void theHostIsChecked(String host, int expected) throws IOException {
        assertThat(status("GET /v1/tools HTTP/1.1\r\nHost: " + host + "\r\n\r\n"))
                .isEqualTo(expected);
    }

    @ParameterizedTest
    @CsvSource({
        "http://localhost:3000, 101",
        "https://app.test, 101",
        "https://page.test, 403",
        "http://localhost.page.test, 403",
        "null, 403"
    })
    void theOriginIsCheckedOnWebSocketsToo(String origin, int expected) throws IOException {
        assertThat(
                        status(
                                "GET /ws HTTP/1.1\r\nHost: localhost\r\nOrigin: " + origin
                                        + "\r\nUpgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Version: 13\r\nSec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n\r\n"))
                .isEqualTo(expected);
        assertThat(bridge.get("/v1/tools", "Origin", origin).status()).isEqualTo(expected == 101 ? 200 : 403);
    }

    @ParameterizedTest
    @ValueSource(strings = {"/mcp", "/v1/tool-calls", "/v1/convert"})
    void badBodiesAreRefusedWithTheCause(String path) {
        assertThat(bridge.post(path, "{}", "Content-Type", "text/plain").status())
                .isEqualTo(415);
        Map.of(
                        "{\n\"a\": ]",
                        "line 2, column 6",
                        "[".repeat(21) + "]".repeat(21),
                        "deeper than 20",
                        "",
                        "found nothing")
                .forEach((body, cause) -> {
                    Web.Answer answer = bridge.post(path, body);
                    assertThat(answer.status()).isEqualTo(400);
                    assertThat(answer.json().at("/error/message").asString()).contains(cause);
                });
        Web.Answer tooLarge = bridge.post(path, "\"" + "x".repeat(5_000_000) + "\"");
        assertThat(tooLarge.status()).isEqualTo(413);
        assertThat(tooLarge.body()).contains("limits.maxBodyBytes");
    }

    @ParameterizedTest
    @CsvSource({"UTF-16,", "UTF-16LE,", "UTF-32,", "UTF-16BE, utf-8", "windows-1252, windows-1252", "UTF-8, iso-8859-1"
    })
    void aBodyIsReadInTheEncodingThatItMarksOrDeclares(String actual, String declared) {
        byte[] body = "{\"to\":\"mcp\",\"tools\":[{\"name\":\"a\",\"description\":\"Zoë pays €5\"}]}"
                .getBytes(Charset.forName(actual));
        Web.Answer answer = Web.sendAsync(HttpRequest.newBuilder(bridge.url("/v1/convert"))
                        .header("Content-Type", "application/json" + (declared == null ? "" : "; charset=" + declared))
                        .POST(HttpRequest.BodyPublishers.ofByteArray(body))
                        .build())
                .join();
        assertThat(answer.json().at("/tools/0/description").asString())
                .as(answer.body())
                .isEqualTo("Zoë pays €5");
    }

    @Test
    void aCompressedBodyIsRefusedByName() {
        Web.Answer answer = bridge.post("/v1/convert", "{}", "Content-Encoding", "gzip");
        assertThat(answer.status()).isEqualTo(415);
        assertThat(answer.body()).contains("Content-Encoding is gzip");
    }

    @Test
    void aStreamToAnHttp10ClientHasNoChunksAndEndsWithTheConnection() throws IOException {
        String request =
                RawHttp.postText("/v1/tool-calls", "[]", "Accept: text/event-stream", "Connection: keep-alive");
        try (Socket socket = RawHttp.connect(bridge.url(""))) {
            RawHttp.write(socket, request.replace("HTTP/1.1", "HTTP/1.0"));
            assertThat(new String(socket.getInputStream().readAllBytes(), UTF_8))
                    .doesNotContain("chunked")
                    .endsWith("\r\n\r\nevent: done\ndata: {\"messages\":[]}\n\n");
        }
    }

    @Test
    void aLargeBodyIsRefusedBeforeItHasArrived() throws IOException {
        String head = "POST /mcp HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n";
        assertThat(status(head + "Content-Length: 9000000000\r\nExpect: 100-continue\r\n\r\n"))
                .isEqualTo(413);
        assertThat(status(head + "Transfer-Encoding: chunked\r\n\r\n"
                        + ("1000\r\n" + "x".repeat(4096) + "\r\n").repeat(3)))
                .isEqualTo(413);
    }

    @Test
    void malformedHttpAndUnknownRoutesAreAnswered() throws IOException {
        assertThat(status("nonsense\r\n\r\n")).isEqualTo(400);
        assertThat(status("GET /v1/tools?dialect=%zz HTTP/1.1\r\nHost: localhost\r\n\r\n"))
                .isEqualTo(400);
        assertThat(status("GET /servers/%zz/mcp HTTP/1.1\r\nHost: localhost\r\n\r\n"))
                .isEqualTo(400);
        assertThat(bridge.get("/nowhere").status()).isEqualTo(404);
        assertThat(bridge.get("/ws").status()).isEqualTo(426);
        assertThat(bridge.get("/v1/tool-calls").header("Allow")).contains("POST");
    }

    @Test
    void pipelinedRequestsAreAnsweredInOrder() throws IOException {
        try (Socket socket = RawHttp.connect(bridge.url(""))) {
            RawHttp.write(
                    socket,
                    RawHttp.postText("/v1/convert", "{\"to\":\"openai\",\"tools\":[]}")
                            + RawHttp.postText(
                                    "/v1/tool-calls",
                                    TestBridge.toolCall("second", "none", "{}").toString())
                            + "GET /ready HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n");
            assertThat(new String(socket.getInputStream().readAllBytes(), UTF_8))
                    .containsSubsequence("notes", "second", "ready");
        }
    }

    @Test
    void sessionsAreRequiredAndCheckedAndOnlyRealCapabilitiesAreAdvertised() {
        JsonNode ping = Host.message(1, "ping", json("{}"));
        assertThat(bridge.post("/mcp", ping).status()).isEqualTo(400);
        assertThat(bridge.post("/mcp", ping, "Mcp-Session-Id", "guessed").status())
                .isEqualTo(404);
        try (Host.OverHttp host = new Host.OverHttp(bridge.url("/mcp"))) {
            assertThat(host.initialize("2025-11-25", json("{}"))
                            .path("capabilities")
                            .propertyNames())
                    .containsExactly("tools", "tasks");
            assertThat(bridge.post("/mcp", ping, "Mcp-Session-Id", host.session(), "MCP-Protocol-Version", "1999-01-01")
                            .status())
                    .isEqualTo(400);
        }
    }
}
