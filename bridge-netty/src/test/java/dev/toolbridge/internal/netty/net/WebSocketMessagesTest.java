package dev.toolbridge.internal.netty.net;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.internal.core.memory.MemoryBudget;
import io.netty.buffer.ByteBuf;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.handler.codec.http.websocketx.CloseWebSocketFrame;
import io.netty.handler.codec.http.websocketx.ContinuationWebSocketFrame;
import io.netty.handler.codec.http.websocketx.PingWebSocketFrame;
import io.netty.handler.codec.http.websocketx.PongWebSocketFrame;
import io.netty.handler.codec.http.websocketx.TextWebSocketFrame;
import io.netty.handler.codec.http.websocketx.WebSocket13FrameDecoder;
import io.netty.handler.codec.http.websocketx.WebSocket13FrameEncoder;
import io.netty.handler.codec.http.websocketx.WebSocketCloseStatus;
import io.netty.handler.codec.http.websocketx.WebSocketFrame;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class WebSocketMessagesTest {
    private static final int MAX_BYTES = 1_000_000;

    private final MemoryBudget budget = new MemoryBudget(1_000_000);
    private final List<String> heard = new ArrayList<>();
    private final EmbeddedChannel peer = new EmbeddedChannel(new WebSocket13FrameEncoder(true));
    private final EmbeddedChannel channel = new EmbeddedChannel(new WebSocket13FrameDecoder(true, false, MAX_BYTES));

    private void install(int maxBytes) {
        new WebSocketMessages() {
            @Override
            protected void message(byte[] utf8) {
                heard.add(new String(utf8, UTF_8));
            }

            @Override
            protected void closed(boolean deliberate, String reason) {
                heard.add(deliberate ? "closed" : "lost");
            }
        }.install(channel.pipeline(), maxBytes, Duration.ofSeconds(30), budget.open("", false));
    }

    private void receive(WebSocketFrame frame) {
        peer.writeOutbound(frame);
        for (ByteBuf bytes = peer.readOutbound(); bytes != null; bytes = peer.readOutbound()) {
            channel.writeInbound(bytes);
        }
    }

    private int closeStatus() {
        CloseWebSocketFrame close = channel.readOutbound();
        int status = close.statusCode();
        close.release();
        return status;
    }

    @AfterEach
    void nothingIsLeft() {
        peer.finishAndReleaseAll();
        channel.finishAndReleaseAll();
        assertThat(budget.used()).isZero();
    }

    @Test
    void fragmentsAreReservedUntilTheyAreJoinedAndAPingBetweenThemIsAnswered() {
        install(MAX_BYTES);
        receive(new TextWebSocketFrame(false, 0, "x".repeat(100_000)));
        receive(new PingWebSocketFrame());
        assertThat(budget.used()).isGreaterThan(100_000);
        assertThat(channel.outboundMessages()).singleElement().isInstanceOf(PongWebSocketFrame.class);

        receive(new ContinuationWebSocketFrame(true, 0, "y"));
        assertThat(heard).containsExactly("x".repeat(100_000) + "y");
        assertThat(budget.used()).isZero();
    }

    @Test
    void aMessagePastTheLimitClosesTheSocket() {
        install(10);
        receive(new TextWebSocketFrame(false, 0, "123456"));
        receive(new ContinuationWebSocketFrame(true, 0, "789012"));
        assertThat(closeStatus()).isEqualTo(WebSocketCloseStatus.MESSAGE_TOO_BIG.code());
        assertThat(heard).containsExactly("closed");
    }

    @Test
    void aMessagePastTheBudgetClosesTheSocketWithAnotherStatus() {
        install(MAX_BYTES);
        receive(new TextWebSocketFrame("x".repeat(900_000)));
        assertThat(closeStatus()).isEqualTo(WebSocketCloseStatus.TRY_AGAIN_LATER.code());
        assertThat(channel.isOpen()).isFalse();
    }

    @Test
    void aConnectionThatEndsWithoutACloseFrameWasLost() {
        install(MAX_BYTES);
        receive(new TextWebSocketFrame(false, 0, "x".repeat(100_000)));
        channel.close();
        assertThat(heard).containsExactly("lost");
    }
}
