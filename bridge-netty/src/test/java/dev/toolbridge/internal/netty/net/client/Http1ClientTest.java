package dev.toolbridge.internal.netty.net.client;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.TestLoop;
import dev.toolbridge.internal.netty.net.JsonLimits;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.util.ReferenceCountUtil;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class Http1ClientTest {
    private static final String OK = "HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok";

    @AutoClose
    private final InMemoryOrigin origin = new InMemoryOrigin(false, new JsonLimits(8, 8));

    private final TestLoop loop = origin.loop;
    private final CompletableFuture<ClientResponse> first = origin.fetch("/");
    private final EmbeddedChannel channel = origin.accept(false);

    /** Answers the request that {@code on} has been sent, a byte at a time. */
    private static void answer(EmbeddedChannel on, String response) {
        assertThat(on.releaseOutbound()).isTrue();
        for (int i = 0; i < response.length() && on.isOpen(); i++) {
            on.writeInbound(Unpooled.copiedBuffer(response, i, 1, US_ASCII));
        }
    }

    private void assertServedBy(EmbeddedChannel on, CompletableFuture<ClientResponse> reply) {
        answer(on, OK);
        assertThat(loop.await(reply).text()).isEqualTo("ok");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                OK,
                "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n1\r\no\r\n1\r\nk\r\n0\r\n\r\n",
                "HTTP/1.1 103 Early Hints\r\n\r\n" + OK
            })
    void aWholeReplyLeavesTheConnectionForASlowRoundButNotForEver(String response) {
        answer(channel, response);
        assertThat(loop.await(first).text()).isEqualTo("ok");
        loop.advance(Duration.ofMinutes(2));
        assertServedBy(channel, origin.fetch("/"));
        assertThat(origin.dials).hasSize(1);
        loop.advance(ConnectionPool.IDLE_LIMIT.plusSeconds(4));
        assertThat(channel.isOpen()).isFalse();
        assertThat(loop.pendingTimers()).isZero();
    }

    @Test
    void aReplyThatIsCutShortIsLost() {
        answer(channel, "HTTP/1.1 200 OK\r\nContent-Length: 5\r\n\r\nok");
        channel.close();
        assertThatThrownBy(() -> loop.await(first)).hasMessageContaining("before its reply was complete");
    }

    @Test
    void aReplyPastTheLimitEndsTheConnection() {
        answer(channel, "HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\n123456789");
        assertThatThrownBy(() -> loop.await(first)).hasMessageContaining("limits.maxBodyBytes");
        assertThat(channel.isOpen()).isFalse();
    }

    @Test
    void anotherProtocolIsNamedAsSuch() {
        answer(channel, "SSH-2.0-server of things\r\n");
        assertThatThrownBy(() -> loop.await(first)).hasMessageContaining("not valid HTTP");
    }

    @Test
    void aConnectionThatTheServerClosedWhileIdleIsReplaced() {
        assertServedBy(channel, first);
        loop.advance(Duration.ofSeconds(60));
        channel.close();
        CompletableFuture<ClientResponse> next = origin.fetch("/");
        assertServedBy(origin.accept(false), next);
    }

    @Test
    void aRequestThatWasWrittenIsNeverSentAgain() {
        assertServedBy(channel, first);
        CompletableFuture<ClientResponse> next = origin.fetch("/");
        channel.close();
        assertThatThrownBy(() -> loop.await(next))
                .isInstanceOfSatisfying(
                        CallException.class, e -> assertThat(e.kind()).isEqualTo(CallException.Kind.LOST));
        assertThat(origin.dials).hasSize(1);
    }

    @Test
    void aRequestThatAStaleConnectionWouldNotTakeGoesToANewOne() {
        assertServedBy(channel, first);
        channel.pipeline().addFirst(new ChannelOutboundHandlerAdapter() {
            @Override
            public void write(ChannelHandlerContext context, Object bytes, ChannelPromise promise) {
                ReferenceCountUtil.release(bytes);
                promise.tryFailure(new IOException("Broken pipe"));
            }
        });
        CompletableFuture<ClientResponse> next = origin.fetch("/");
        loop.runPending();
        assertServedBy(origin.accept(false), next);
    }

    @Test
    void anAnnouncedTimeoutIsKeptWithRoomToSpare() {
        answer(channel, OK.replace("OK\r\n", "OK\r\nKeep-Alive: timeout=10, max=100\r\n"));
        loop.advance(Duration.ofMillis(8900));
        assertServedBy(channel, origin.fetch("/"));
        loop.advance(Duration.ofMillis(9100));
        CompletableFuture<ClientResponse> next = origin.fetch("/");
        assertThat(channel.isOpen()).isFalse();
        assertServedBy(origin.accept(false), next);
    }

    @Test
    void nothingIsWrittenAtTheAgeAtWhichTheServerLastClosed() {
        assertServedBy(channel, first);
        loop.advance(Duration.ofSeconds(2));
        channel.close();
        CompletableFuture<ClientResponse> second = origin.fetch("/");
        EmbeddedChannel closing = origin.accept(false);
        assertServedBy(closing, second);

        loop.advance(Duration.ofMillis(1990));
        CompletableFuture<ClientResponse> third = origin.fetch("/");
        loop.advance(Duration.ofMillis(10));
        assertThat(closing.outboundMessages()).isEmpty();
        closing.close();
        loop.runPending();
        assertServedBy(origin.accept(false), third);
    }

    @Test
    void aTimeoutThatWasSeenTwiceIsKeptForAWhile() {
        assertServedBy(channel, first);
        EmbeddedChannel current = channel;
        for (int seen = 0; seen < 2; seen++) {
            loop.advance(Duration.ofSeconds(20));
            current.close();
            current = servedAnew();
        }
        loop.advance(Duration.ofSeconds(18));
        assertServedBy(current, origin.fetch("/"));
        loop.advance(Duration.ofSeconds(19));
        servedAnew();
        assertThat(current.isOpen()).isFalse();

        loop.advance(Duration.ofMinutes(10));
        current = servedAnew();
        loop.advance(Duration.ofSeconds(60));
        assertServedBy(current, origin.fetch("/"));
    }

    private EmbeddedChannel servedAnew() {
        CompletableFuture<ClientResponse> reply = origin.fetch("/");
        EmbeddedChannel opened = origin.accept(false);
        assertServedBy(opened, reply);
        return opened;
    }

    @Test
    void aServerThatOutlivesTheUsualTimeoutIsWaitedForOnce() {
        assertServedBy(channel, first);
        loop.advance(Duration.ofSeconds(5));
        CompletableFuture<ClientResponse> second = origin.fetch("/");
        assertThat(channel.outboundMessages()).isEmpty();
        loop.advance(Duration.ofMillis(250));
        assertServedBy(channel, second);

        loop.advance(Duration.ofSeconds(5));
        assertServedBy(channel, origin.fetch("/"));
        assertThat(origin.dials).hasSize(1);
    }

    @Test
    void whatABurstLeavesBeyondTheBoundIsClosedSoon() {
        int burst = IdleConnections.MAX_KEPT + 10;
        List<EmbeddedChannel> opened = Stream.generate(() -> {
                    origin.fetch("/");
                    return origin.accept(false);
                })
                .limit(burst)
                .toList();
        opened.forEach(each -> each.writeInbound(Unpooled.copiedBuffer(OK, US_ASCII)));
        loop.advance(Duration.ofSeconds(8));
        assertThat(opened).filteredOn(EmbeddedChannel::isOpen).hasSize(IdleConnections.MAX_KEPT);
    }

    @Test
    void aFailedAttemptToConnectFailsOneRequest() {
        CompletableFuture<ClientResponse> second = origin.fetch("/");
        CompletableFuture<ClientResponse> third = origin.fetch("/");
        origin.nextDial().outcome().completeExceptionally(new CallException(CallException.Kind.UNAVAILABLE, "refused"));
        assertThatThrownBy(() -> loop.await(second)).hasMessage("refused");
        assertServedBy(origin.accept(false), third);
    }
}
