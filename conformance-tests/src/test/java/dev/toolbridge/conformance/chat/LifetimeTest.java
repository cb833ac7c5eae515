package dev.toolbridge.conformance.chat;

import static dev.toolbridge.conformance.support.Jsons.json;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.Waiting;
import dev.toolbridge.conformance.support.Web;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** Waiting, hanging up, timing out and shutting down. */
@ExtendWith(Stage.Shared.class)
record LifetimeTest(Stage stage) {

    /** A client that reads its stream only when the test says so. */
    private static final class Client implements AutoCloseable {
        final Socket socket = new Socket();
        final BufferedReader lines;

        Client(Stage stage) throws IOException {
            byte[] body = Stage.request("openai", true).toString().getBytes(UTF_8);
            socket.setReceiveBufferSize(16 * 1024);
            socket.setSoTimeout((int) Waiting.TIMEOUT.toMillis());
            socket.connect(new InetSocketAddress(
                    InetAddress.getLoopbackAddress(), stage.bridge.url("").getPort()));
            socket.getOutputStream()
                    .write(("POST " + Stage.CHAT
                                    + " HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\nContent-Length: "
                                    + body.length + "\r\n\r\n")
                            .getBytes(UTF_8));
            socket.getOutputStream().write(body);
            lines = new BufferedReader(new InputStreamReader(socket.getInputStream(), UTF_8));
        }

        void readUntil(String text) throws IOException {
            for (String line = ""; !line.contains(text); line = lines.readLine()) {
                assertThat(line).doesNotContain("\"error\"");
            }
        }

        @Override
        public void close() throws IOException {
            socket.close();
        }
    }

    private static String chunk(String text) {
        return StandIn.data(json("{'choices':[{'delta':{'content':$}}]}", text));
    }

    private static int held(Stage stage) {
        return Jsons.parse(stage.bridge.call("mcp__state", "{}")).path("held").intValue();
    }

    @Test
    void keepsAliveWhileToolsRunAndCancelsThemOnHangUp() throws IOException {
        StandIn provider = stage.script("openai", Say.call("mcp__hold", "{}"), Say.text("Too late."));
        try (Client client = new Client(stage)) {
            client.readUntil(": keep-alive");
            Waiting.soon().until(() -> held(stage) == 1);
        }
        Waiting.soon().until(() -> held(stage) == 0);
        assertThat(provider.seen()).hasSize(1);
    }

    @Test
    void forwardsTextAtOnceAndStopsTheModelOnHangUp() throws IOException {
        BlockingQueue<StubServer.Request> requests = new LinkedBlockingQueue<>();
        stage.script("openai", (StandIn.Raw) requests::add);
        StubServer.Request upstream;
        try (Client client = new Client(stage)) {
            upstream = Waiting.next(requests);
            upstream.stream(chunk("First"));
            client.readUntil("First");
        }
        Waiting.soon()
                .untilAsserted(() -> assertThatThrownBy(() -> upstream.stream(": anyone?\n\n"))
                        .isInstanceOf(UncheckedIOException.class));
    }

    @Test
    void aSlowReaderHoldsTheProviderBack() throws IOException {
        int total = 4_000;
        AtomicInteger sent = new AtomicInteger();
        stage.script("openai", (StandIn.Raw) request -> {
            String piece = chunk("x".repeat(8_000));
            while (sent.incrementAndGet() < total) {
                request.stream(piece);
            }
            request.stream(StandIn.data("[DONE]"));
            request.exchange().close();
        });
        try (Client client = new Client(stage)) {
            client.readUntil("xxx");
            AtomicInteger before = new AtomicInteger(-1);
            Waiting.soon().pollInterval(Duration.ofMillis(500)).until(() -> before.getAndSet(sent.get()) == sent.get());
            assertThat(sent.get()).isLessThan(total);
            client.readUntil("[DONE]");
        }
    }

    @Test
    void waitsAsLongAsRetryAfterAsks() {
        StandIn provider = stage.provider("openai");
        provider.script(provider.failure(429, "Slow down", "1"), Say.text("Now."));
        long start = System.nanoTime();
        assertThat(stage.chat(Stage.request("openai", false)).text()).isEqualTo("Now.");
        assertThat(Duration.ofNanos(System.nanoTime() - start)).isGreaterThanOrEqualTo(Duration.ofSeconds(1));
    }

    @Test
    void timesOutLimitsAndDrains() {
        try (Stage own = new Stage(config -> {
            config.withObject("/providers/gemini").put("timeout", "300ms");
            config.withObject("/providers/anthropic").put("idleTimeout", "300ms");
            config.withObject("/providers/responses").put("idleTimeout", "300ms");
            config.withObject("/chat").put("maxConcurrent", 1);
        })) {
            own.script("gemini", (StandIn.Raw) request -> {});
            own.script("anthropic", (StandIn.Raw) request -> request.stream(": hello\n\n"));
            own.script("responses", (StandIn.Raw) request -> {});
            for (String type : List.of("gemini", "anthropic", "responses")) {
                assertThat(own.bridge
                                .post(Stage.CHAT, Stage.request(type, true))
                                .body())
                        .contains("The provider " + type, "300ms");
            }

            BlockingQueue<StubServer.Request> requests = new LinkedBlockingQueue<>();
            StandIn provider = own.script("openai", (StandIn.Raw) requests::add, Say.text("High."));
            CompletableFuture<Web.Answer> running =
                    Web.sendAsync(Web.request("POST", own.bridge.url(Stage.CHAT), Stage.request("openai", false)));
            StubServer.Request upstream = Waiting.next(requests);
            assertThat(own.bridge
                            .post(Stage.CHAT, Stage.request("openai", false))
                            .status())
                    .isEqualTo(429);

            own.bridge.terminate();
            Waiting.soon()
                    .untilAsserted(() -> assertThatThrownBy(() -> new Socket(
                                            InetAddress.getLoopbackAddress(),
                                            own.bridge.url("").getPort())
                                    .close())
                            .isInstanceOf(ConnectException.class));
            upstream.reply(200, provider.whole(Say.call("get_tide", "{'bay':'north'}"), upstream.json(), 1));
            assertThat(Heard.of(running.join()).text()).isEqualTo("High.");
            assertThat(provider.last().results()).containsExactly("high in north");
        }
    }
}
