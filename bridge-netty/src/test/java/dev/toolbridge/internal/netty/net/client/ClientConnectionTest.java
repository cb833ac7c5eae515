package dev.toolbridge.internal.netty.net.client;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.toolbridge.internal.core.call.TestLoop;
import dev.toolbridge.internal.netty.net.JsonLimits;
import io.netty.buffer.Unpooled;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.handler.codec.http.HttpMethod;
import java.net.URI;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ClientConnectionTest {
    private static final URI URL = URI.create("http://service.test/");

    private final TestLoop loop = new TestLoop();
    private final EmbeddedChannel channel = new EmbeddedChannel();
    private final ClientConnection connection = new ClientConnection(loop, channel, HttpOrigin.of(URL));

    /** Answers a request with {@code response}, a byte at a time. */
    private CompletableFuture<ClientResponse> exchange(String response) {
        ResponseCollector collector = new ResponseCollector(new JsonLimits(8, 8));
        connection.send(new ClientRequest(HttpMethod.GET, URL).encode(), collector);
        for (int i = 0; i < response.length() && channel.isOpen(); i++) {
            channel.writeInbound(Unpooled.copiedBuffer(response, i, 1, US_ASCII));
        }
        return collector.reply();
    }

    @AfterEach
    void release() {
        channel.finishAndReleaseAll();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok",
                "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n1\r\no\r\n1\r\nk\r\n0\r\n\r\n",
                "HTTP/1.1 103 Early Hints\r\n\r\nHTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok"
            })
    void aWholeReplyLeavesTheConnectionReusableUntilItHasIdled(String response) {
        assertThat(loop.await(exchange(response)).text()).isEqualTo("ok");
        assertThat(connection.isReusable()).isTrue();
        loop.advance(Duration.ofSeconds(3));
        assertThat(connection.closeIfIdle(Duration.ofSeconds(4))).isFalse();
        loop.advance(Duration.ofSeconds(1));
        assertThat(connection.closeIfIdle(Duration.ofSeconds(4))).isTrue();
    }

    @Test
    void aReplyThatIsCutShortIsLost() {
        CompletableFuture<ClientResponse> reply = exchange("HTTP/1.1 200 OK\r\nContent-Length: 5\r\n\r\nok");
        channel.close();
        assertThatThrownBy(() -> loop.await(reply)).hasMessageContaining("before its reply was complete");
    }

    @Test
    void aReplyPastTheLimitEndsTheConnection() {
        assertThatThrownBy(() -> loop.await(exchange("HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\n123456789")))
                .hasMessageContaining("limits.maxBodyBytes");
        assertThat(channel.isOpen()).isFalse();
    }

    @Test
    void anotherProtocolIsNamedAsSuch() {
        assertThatThrownBy(() -> loop.await(exchange("SSH-2.0-server of things\r\n")))
                .hasMessageContaining("not valid HTTP");
    }
}
