package dev.toolbridge.internal.netty.net.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.TestLoop;
import dev.toolbridge.internal.netty.net.JsonLimits;
import io.netty.buffer.Unpooled;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http2.DefaultHttp2Headers;
import io.netty.handler.codec.http2.DefaultHttp2HeadersFrame;
import io.netty.handler.codec.http2.DefaultHttp2ResetFrame;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.codec.http2.Http2Settings;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class Http2ClientTest {
    private static final int MAX_BODY = 4 * 1024 * 1024;

    private final JsonLimits limits = new JsonLimits(MAX_BODY, 8);
    private final InMemoryOrigin origin = new InMemoryOrigin(true, limits);
    private final TestLoop loop = origin.loop;
    private final List<Http2Peer> peers = new ArrayList<>();

    @AfterEach
    void close() {
        origin.close();
        peers.forEach(peer -> peer.server.finishAndReleaseAll());
    }

    private Http2Peer accept(Http2Settings settings) {
        Http2Peer peer = new Http2Peer(origin, settings);
        peers.add(peer);
        return peer;
    }

    private Http2Peer accept() {
        return accept(new Http2Settings());
    }

    private List<CompletableFuture<ClientResponse>> burst(int size) {
        return IntStream.range(0, size).mapToObj(i -> origin.fetch("/" + i)).toList();
    }

    private void assertFails(CompletableFuture<?> reply, CallException.Kind kind, String message) {
        assertThatThrownBy(() -> loop.await(reply))
                .hasMessageContaining(message)
                .isInstanceOfSatisfying(
                        CallException.class, e -> assertThat(e.kind()).isEqualTo(kind));
    }

    @Test
    void aBurstSharesOneConnectionAndEachGetsItsOwnAnswer() {
        List<CompletableFuture<ClientResponse>> replies = burst(50);
        Http2Peer peer = accept();
        for (int i = 49; i >= 0; i--) {
            peer.answer(i);
            assertThat(loop.await(replies.get(i)).text()).isEqualTo("/" + i);
        }
        assertThat(origin.dials).hasSize(1);
        assertThat(peer.cancelled).isEmpty();
        assertThat(peer.requests.get(0).headers().authority()).hasToString("service.test");
    }

    @Test
    void aBurstToAServerWithoutHttp2ThenConnectsInParallel() {
        burst(5);
        assertThat(origin.dials).hasSize(1);
        origin.accept(false);
        assertThat(origin.dials).hasSize(5);
    }

    @Test
    void allWhoWaitLearnOfAFailedAttemptToConnect() {
        List<CompletableFuture<ClientResponse>> replies = burst(5);
        origin.nextDial().outcome().completeExceptionally(new CallException(CallException.Kind.UNAVAILABLE, "refused"));
        replies.forEach(reply -> assertFails(reply, CallException.Kind.UNAVAILABLE, "refused"));
    }

    @Test
    void pastThePeersStreamLimitMoreConnectionsAreOpenedAtOnce() {
        burst(7);
        assertThat(accept(new Http2Settings().maxConcurrentStreams(3)).paths()).containsExactly("/0", "/1", "/2");
        assertThat(origin.dials).hasSize(3);
        assertThat(accept(new Http2Settings().maxConcurrentStreams(3)).paths()).containsExactly("/3", "/4", "/5");
        assertThat(accept(new Http2Settings().maxConcurrentStreams(3)).paths()).containsExactly("/6");
    }

    @Test
    void cancellingResetsOneStream() {
        Cancellation cancellation = new Cancellation();
        origin.client.fetch(InMemoryOrigin.post("/cancelled"), cancellation);
        CompletableFuture<ClientResponse> other = origin.fetch("/other");
        Http2Peer peer = accept();
        cancellation.cancel(new CallException(CallException.Kind.CANCELLED, "no longer wanted"));
        peer.exchange();
        assertThat(peer.cancelled).containsExactly(peer.requests.get(0).stream().id());
        peer.answer(1);
        assertThat(loop.await(other).text()).isEqualTo("/other");
    }

    @Test
    void aRequestThatIsCancelledWhileItWaitsIsNeverSent() {
        origin.client
                .send(InMemoryOrigin.post("/cancelled"), new ResponseCollector(limits))
                .abort();
        origin.fetch("/other");
        assertThat(accept().paths()).containsExactly("/other");
    }

    @Test
    void aRequestThatCannotBeWrittenFailsAlone() {
        CompletableFuture<ClientResponse> reply = origin.client.fetch(
                new ClientRequest(HttpMethod.GET, new HttpOrigin(true, "service.test", 443), "/a\r\nb"),
                new Cancellation());
        origin.fetch("/other");
        assertThat(accept().paths()).containsExactly("/other");
        assertFails(reply, CallException.Kind.UNAVAILABLE, "a character that HTTP forbids");
    }

    @Test
    void pausedStreamsHoldOneWindowEachAndHoldUpNoOther() {
        List<ResponseCollector> slow = new ArrayList<>();
        List<HttpClient.Transfer> transfers = new ArrayList<>();
        for (int i = 0; i < 3; i++) {
            slow.add(new ResponseCollector(limits));
            transfers.add(origin.client.send(InMemoryOrigin.post("/slow"), slow.get(i)));
        }
        CompletableFuture<ClientResponse> quick = origin.fetch("/quick");
        Http2Peer peer = accept();
        for (int i = 0; i < 3; i++) {
            peer.head(i);
            transfers.get(i).setPaused(true);
            peer.data(i, new byte[MAX_BODY], true);
            assertThat(peer.window(i)).isZero();
            assertThat(slow.get(i).buffered()).isLessThan(Http2Stream.INITIAL_WINDOW);
        }
        peer.head(3);
        peer.data(3, new byte[MAX_BODY], true);
        assertThat(loop.await(quick).body()).hasSize(MAX_BODY);

        transfers.get(0).setPaused(false);
        peer.exchange();
        assertThat(loop.await(slow.get(0).reply()).body()).hasSize(MAX_BODY);
    }

    @Test
    void aPausedStreamKeepsWhatCameBeforeTheConnectionClosed() {
        ResponseCollector slow = new ResponseCollector(limits);
        HttpClient.Transfer transfer = origin.client.send(InMemoryOrigin.post("/"), slow);
        Http2Peer peer = accept();
        peer.head(0);
        transfer.setPaused(true);
        peer.data(0, new byte[100_000], true);
        peer.client.close();
        transfer.setPaused(false);
        assertThat(loop.await(slow.reply()).body()).hasSize(100_000);
    }

    @Test
    void aLongReplyThatIsReadAsItComesGetsAWiderWindow() {
        origin.fetch("/");
        Http2Peer peer = accept();
        peer.head(0);
        assertThat(peer.window(0)).isEqualTo(Http2Stream.INITIAL_WINDOW);
        peer.data(0, new byte[3 * Http2Stream.INITIAL_WINDOW], false);
        assertThat(peer.window(0)).isGreaterThan(Http2Stream.MAX_WINDOW / 2);
    }

    @Test
    void afterGoAwayOnlyWhatTheServerDidNotTakeIsSentAgain() {
        List<CompletableFuture<ClientResponse>> replies = burst(3);
        Http2Peer leaving = accept();
        int taken = leaving.requests.get(0).stream().id();
        leaving.codec.goAway(
                leaving.server.pipeline().context(leaving.codec),
                taken,
                0,
                Unpooled.EMPTY_BUFFER,
                leaving.server.newPromise());
        leaving.server.flush();
        leaving.exchange();

        Http2Peer next = accept();
        assertThat(next.paths()).containsExactly("/1", "/2");
        leaving.answer(0);
        next.answer(0);
        next.answer(1);
        assertThat(replies).extracting(reply -> loop.await(reply).text()).containsExactly("/0", "/1", "/2");
        assertThat(leaving.client.isOpen()).isFalse();
    }

    @Test
    void aRefusedStreamIsOfferedAgainButNotForEver() {
        CompletableFuture<ClientResponse> reply = origin.fetch("/");
        Http2Peer peer = accept();
        for (int attempt = 0; !reply.isDone(); attempt++) {
            peer.send(attempt, new DefaultHttp2ResetFrame(Http2Error.REFUSED_STREAM));
            loop.advance(Duration.ofSeconds(1));
            peer.exchange();
        }
        assertThat(peer.requests).hasSize(7);
        assertFails(reply, CallException.Kind.UNAVAILABLE, "refuses to take the request");
    }

    @Test
    void anyOtherEndOfAStreamLosesItsRequestAndRepeatsNothing() {
        List<CompletableFuture<ClientResponse>> replies = burst(3);
        Http2Peer peer = accept();
        peer.send(0, new DefaultHttp2ResetFrame(Http2Error.INTERNAL_ERROR));
        assertFails(
                replies.get(0),
                CallException.Kind.LOST,
                "reset the request before its reply was complete (INTERNAL_ERROR)");
        peer.head(1);
        peer.send(1, new DefaultHttp2ResetFrame(Http2Error.REFUSED_STREAM));
        assertFails(replies.get(1), CallException.Kind.LOST, "REFUSED_STREAM");
        peer.client.unsafe().close(peer.client.voidPromise());
        peer.exchange();
        assertFails(replies.get(2), CallException.Kind.LOST, "closed the connection before its reply was complete");
        loop.advance(Duration.ofSeconds(1));
        assertThat(origin.dials).hasSize(1);
    }

    @Test
    void aServerThatRequiresHttp1GetsIt() {
        CompletableFuture<ClientResponse> reply = origin.fetch("/");
        accept().send(0, new DefaultHttp2ResetFrame(Http2Error.HTTP_1_1_REQUIRED));
        loop.advance(Duration.ofSeconds(1));
        assertThat(origin.nextDial().offersHttp2()).isFalse();
        origin.accept(false)
                .writeInbound(Unpooled.copiedBuffer("HTTP/1.1 204 No Content\r\n\r\n", StandardCharsets.US_ASCII));
        assertThat(loop.await(reply).status()).isEqualTo(204);
    }

    @Test
    void aSilentConnectionIsUsedOnceItHasAnsweredAPingAndIsClosedWhenLongIdle() {
        origin.fetch("/first");
        Http2Peer peer = accept();
        peer.answer(0);
        loop.advance(Duration.ofMinutes(2));
        origin.fetch("/second");
        peer.exchange();
        peer.answer(1);
        assertThat(origin.dials).hasSize(1);
        loop.advance(ConnectionPool.IDLE_LIMIT.plusSeconds(4));
        assertThat(peer.client.isOpen()).isFalse();
    }

    @Test
    void aConnectionThatDiedUnseenIsSentNoRequest() {
        origin.fetch("/first");
        Http2Peer dead = accept();
        dead.answer(0);
        loop.advance(Duration.ofMinutes(1));
        CompletableFuture<ClientResponse> second = origin.fetch("/second");
        loop.advance(Http2Connection.PING_TIMEOUT);
        accept().answer(0);
        assertThat(loop.await(second).text()).isEqualTo("/second");
        dead.exchange();
        assertThat(dead.paths()).containsExactly("/first");
    }

    @Test
    void theLimitsOfBodyAndHeadersEndOneStream() {
        List<CompletableFuture<ClientResponse>> replies = burst(4);
        Http2Peer peer = accept();
        peer.head(0);
        peer.data(0, new byte[2 * MAX_BODY], true);
        assertFails(replies.get(0), CallException.Kind.LOST, "limits.maxBodyBytes");
        peer.head(1, "content-length", "5");
        peer.data(1, new byte[2], true);
        assertFails(replies.get(1), CallException.Kind.LOST, "not valid HTTP");
        peer.head(2, "x-large", "x".repeat(RequestChannel.MAX_HEADER_BYTES));
        assertFails(replies.get(2), CallException.Kind.LOST, "not valid HTTP");
        peer.answer(3);
        assertThat(loop.await(replies.get(3)).text()).isEqualTo("/3");
    }

    @Test
    void headersThatTheServerWillNotTakeAreNotSent() {
        origin.fetch("/first");
        Http2Peer peer = accept(new Http2Settings().maxHeaderListSize(1000));
        CompletableFuture<ClientResponse> reply = origin.client.fetch(
                InMemoryOrigin.post("/large").header("x-large", "x".repeat(2000)), new Cancellation());
        peer.exchange();
        assertFails(reply, CallException.Kind.UNAVAILABLE, "headers are larger");
        CompletableFuture<ClientResponse> next = origin.fetch("/next");
        peer.exchange();
        peer.answer(1);
        assertThat(loop.await(next).text()).isEqualTo("/next");
    }

    @Test
    void hintsCompressionAndTrailersAreReadAsInHttp1() throws IOException {
        ByteArrayOutputStream packed = new ByteArrayOutputStream();
        try (GZIPOutputStream gzip = new GZIPOutputStream(packed)) {
            gzip.write("plain".getBytes(StandardCharsets.UTF_8));
        }
        CompletableFuture<ClientResponse> reply = origin.fetch("/");
        Http2Peer peer = accept();
        peer.send(0, new DefaultHttp2HeadersFrame(new DefaultHttp2Headers().status("103")));
        peer.head(0, "content-encoding", "gzip");
        peer.data(0, packed.toByteArray(), false);
        peer.send(0, new DefaultHttp2HeadersFrame(new DefaultHttp2Headers().set("x-checksum", "1"), true));
        assertThat(loop.await(reply).text()).isEqualTo("plain");
    }

    @Test
    void aServerThatAgreesToHttp2AndSpeaksSomethingElseIsNamedAsSuch() {
        CompletableFuture<ClientResponse> reply = origin.fetch("/");
        EmbeddedChannel channel = origin.accept(true);
        channel.writeInbound(Unpooled.copiedBuffer("HTTP/1.1 400 Bad Request\r\n\r\n", StandardCharsets.US_ASCII));
        assertFails(reply, CallException.Kind.LOST, "not valid HTTP");
    }
}
