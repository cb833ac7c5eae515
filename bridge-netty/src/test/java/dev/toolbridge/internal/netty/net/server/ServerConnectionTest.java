package dev.toolbridge.internal.netty.net.server;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.call.TestLoop;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.memory.MemoryBudget;
import dev.toolbridge.internal.netty.net.JsonLimits;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.handler.codec.http.HttpMethod;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class ServerConnectionTest implements Endpoint {
    private static final int MAX_BYTES = 2_000_000;

    private final TestLoop loop = new TestLoop();
    private final MemoryBudget budget = new MemoryBudget(2_000_000);
    private final List<Exchange> served = new ArrayList<>();
    private final EmbeddedChannel channel = new EmbeddedChannel();
    private final HttpServer server = new HttpServer(
            loop,
            new Router(source -> false).add("/route", this),
            new BrowserGuard(true, List.of(), List.of(), () -> true),
            exchange -> completedFuture(Principal.ANONYMOUS),
            new JsonLimits(MAX_BYTES, 8, budget),
            Duration.ofSeconds(15),
            null,
            null);

    ServerConnectionTest() {
        server.accept(channel);
    }

    @Override
    public Set<HttpMethod> methods() {
        return Set.of(HttpMethod.POST);
    }

    @Override
    public void serve(Exchange exchange) {
        served.add(exchange);
    }

    private static String head(int length) {
        return "POST /route HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\nContent-Length: " + length
                + "\r\n\r\n";
    }

    private static String post(String body) {
        return head(body.length()) + body;
    }

    private void receive(String text) {
        channel.writeInbound(Unpooled.copiedBuffer(text, US_ASCII));
    }

    private String sent() {
        loop.runPending();
        StringBuilder text = new StringBuilder();
        for (ByteBuf bytes = channel.readOutbound(); bytes != null; bytes = channel.readOutbound()) {
            text.append(bytes.toString(US_ASCII));
            bytes.release();
        }
        return text.toString();
    }

    @AfterEach
    void nothingIsLeft() {
        channel.finishAndReleaseAll();
        assertThat(budget.used()).isZero();
    }

    @Test
    void aRequestIsServedOnceHoweverItIsCut() {
        post("[1]").chars().forEach(c -> receive(Character.toString(c)));
        assertThat(served).hasSize(1);
        served.get(0).respond(200, loop.await(served.get(0).json()));
        assertThat(sent()).startsWith("HTTP/1.1 200").endsWith("[1]");
        assertThat(channel.isOpen()).isTrue();
    }

    @Test
    void theEventsOfOneReadLeaveTogetherAfterIt() {
        channel.pipeline().fireChannelRead(Unpooled.copiedBuffer(post("1"), US_ASCII));
        EventStream stream = served.get(0).openEventStream();
        stream.send(null, null, "first".getBytes(US_ASCII));
        stream.send(null, null, "second".getBytes(US_ASCII));
        assertThat(sent()).isEmpty();

        channel.pipeline().fireChannelReadComplete();
        assertThat(sent()).startsWith("HTTP/1.1 200").containsSubsequence("data: first", "data: second");
    }

    @Test
    void anEventWhoseFlushIsPutOffStillLeavesWhenItsStreamIsAborted() {
        channel.pipeline().fireChannelRead(Unpooled.copiedBuffer(post("1"), US_ASCII));
        EventStream stream = served.get(0).openEventStream();
        stream.send(null, null, "last".getBytes(US_ASCII));
        stream.abort();

        assertThat(sent()).endsWith("data: last\n\n\r\n");
        assertThat(channel.isOpen()).isFalse();
    }

    @Test
    void aPipelinedRequestWaitsForTheAnswerBeforeIt() {
        receive(post("1") + post("2"));
        assertThat(served).hasSize(1);
        assertThat(channel.config().isAutoRead()).isFalse();
        served.get(0).respond(202);
        assertThat(loop.await(served.get(1).json()).intValue()).isEqualTo(2);
        assertThat(channel.config().isAutoRead()).isTrue();
    }

    @Test
    void aBodyPastTheLimitIsRefusedFromItsHeadAndTheConnectionLingers() {
        receive(head(MAX_BYTES + 1));
        assertThat(sent()).startsWith("HTTP/1.1 413").contains("connection: close", "limits.maxBodyBytes");
        assertThat(channel.isOpen()).isTrue();
        loop.advance(Duration.ofSeconds(5));
        assertThat(channel.isOpen()).isFalse();
    }

    @Test
    void aBodyPastTheBudgetIsRefusedWhileItArrives() {
        receive(head(MAX_BYTES) + " ".repeat(500_000));
        assertThat(budget.used()).isGreaterThan(500_000);
        receive(" ".repeat(500_000));
        assertThat(sent()).startsWith("HTTP/1.1 503").contains("retry-after: 1", "memory");
        assertThat(budget.used()).isZero();
    }

    @Test
    void aPeerThatLeavesCancelsItsRequestAndFreesItsBody() {
        receive(post("\"" + "x".repeat(100_000) + "\""));
        loop.await(served.get(0).json());
        assertThat(budget.used()).isPositive();
        channel.close();
        assertThat(served.get(0).hangUp().cause()).isNotNull();
    }

    @Test
    void aLargeAnswerIsWrittenOffTheLoopAndAShutdownWaitsForIt() {
        receive(post("1"));
        loop.holdOffloaded();
        served.get(0).respond(200, Json.array().add("x".repeat(1_000_000)));
        server.stopListening();
        CompletableFuture<?> closed = server.closeConnections();
        assertThat(sent()).isEmpty();
        loop.releaseOffloaded();
        assertThat(sent()).hasSizeGreaterThan(1_000_000);
        assertThat(closed).isDone();
    }

    @Test
    void aSilentPeerIsDroppedUnlessItAwaitsAnAnswer() {
        server.sweep();
        receive(post("1"));
        loop.advance(Duration.ofMinutes(10));
        served.get(0).respond(202);
        loop.advance(Duration.ofSeconds(115));
        assertThat(channel.isOpen()).isTrue();
        loop.advance(Duration.ofSeconds(5));
        assertThat(channel.isOpen()).isFalse();
    }

    @Test
    void anEventStreamIsKeptAliveOnlyWhileItIsSilent() {
        receive(post("1"));
        EventStream events = served.get(0).openEventStream();
        events.send("tick", "7", "{}".getBytes(US_ASCII));
        loop.advance(Duration.ofSeconds(15));
        assertThat(sent())
                .contains("text/event-stream", "event: tick\nid: 7\ndata: {}\n\n")
                .doesNotContain(": keep-alive");
        loop.advance(Duration.ofSeconds(15));
        assertThat(sent()).contains(": keep-alive");
        events.finish();
        assertThat(sent()).isEqualTo("0\r\n\r\n");
        assertThat(loop.pendingTimers()).isZero();
    }
}
