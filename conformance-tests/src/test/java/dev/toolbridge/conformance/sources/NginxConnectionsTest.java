package dev.toolbridge.conformance.sources;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.RedisProcess;
import dev.toolbridge.conformance.support.SelfSigned;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Waiting;
import dev.toolbridge.conformance.support.Web;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** An nginx that ends each connection after a few requests, with others already on their way. */
@Tag("npm")
class NginxConnectionsTest {
    private static final Path NGINX = Path.of("/usr/sbin/nginx");
    private static final int CALLS = 100;
    /** So many of them go one after another, and the rest all at once. */
    private static final int IN_TURN = 4 * 7;

    @ParameterizedTest
    @CsvSource({"http2, HTTP/2.0", "'', HTTP/1.1"})
    void everyCallRunsExactlyOnceAndSessionsAreResumed(String option, String protocol) throws IOException {
        assumeTrue(Files.isExecutable(NGINX), "nginx is not installed");
        SelfSigned identity = SelfSigned.forLocalhost();
        Path folder = Checkout.scratch();
        int port = RedisProcess.freePort();
        String settings = """
                daemon off; master_process off; pid nginx.pid; events {}
                http {
                  client_body_temp_path t; proxy_temp_path t; fastcgi_temp_path t; uwsgi_temp_path t; scgi_temp_path t;
                  log_format calls '$server_protocol $arg_tag'; access_log calls.log calls;
                  log_format handshakes '$connection $ssl_session_reused'; access_log handshakes.log handshakes;
                  keepalive_requests 7; http2_max_concurrent_streams 16;
                  ssl_protocols TLSv1.2 TLSv1.3; ssl_certificate %s; ssl_certificate_key %s;
                  server { listen 127.0.0.1:%d ssl %s; location / { return 200 '<$arg_tag>'; } }
                }
                """.formatted(identity.certificate(), identity.key(), port, option);
        Files.writeString(folder.resolve("nginx.conf"), settings);
        Process nginx = new ProcessBuilder(
                        NGINX.toString(), "-p", folder.toString(), "-e", "error.log", "-c", "nginx.conf")
                .start();
        try (TestBridge bridge = TestBridge.serve(json(
                "{'functions':[{'name':'run','parameters':{'type':'object','properties':{'tag':{'type':'integer'}}},"
                        + "'http':{'url':$,'caFile':$}}]}",
                "https://localhost:" + port + "/?tag={tag}",
                identity.certificate().toString()))) {
            Waiting.soon()
                    .ignoreExceptions()
                    .untilAsserted(() -> new Socket(InetAddress.getLoopbackAddress(), port).close());
            for (int tag = 0; tag < IN_TURN; tag++) {
                assertThat(bridge.call("run", json("{'tag':$}", tag))).isEqualTo("<" + tag + ">");
            }
            assertThat(lines(folder.resolve("handshakes.log"), IN_TURN).stream().distinct())
                    .extracting(line -> line.endsWith(" r") ? "resumed" : "full")
                    .containsExactly("full", "resumed", "resumed", "resumed");

            List<CompletableFuture<Web.Answer>> answers = IntStream.range(IN_TURN, CALLS)
                    .mapToObj(tag ->
                            Web.sendAsync(Web.request("POST", bridge.url("/v1/tools/run"), json("{'tag':$}", tag))))
                    .toList();
            for (int tag = IN_TURN; tag < CALLS; tag++) {
                assertThat(Waiting.result(answers.get(tag - IN_TURN)).body()).contains("<" + tag + ">");
            }
            assertThat(lines(folder.resolve("calls.log"), CALLS))
                    .containsExactlyInAnyOrderElementsOf(IntStream.range(0, CALLS)
                            .mapToObj(tag -> protocol + " " + tag)
                            .toList());
        } finally {
            nginx.destroy();
        }
    }

    /** nginx logs a request after it has answered. */
    private static List<String> lines(Path log, int count) {
        return Waiting.soon().until(() -> Files.readAllLines(log), lines -> lines.size() >= count);
    }
}
