package dev.toolbridge.internal.netty.net.server;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.call.TestLoop;
import dev.toolbridge.internal.core.memory.MemoryBudget;
import dev.toolbridge.internal.netty.net.JsonLimits;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.handler.codec.http.HttpMethod;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Any bytes on a connection get answers or refusals, never a 5xx or a link that leads elsewhere, and leave no memory reserved. */
class HttpRequestFuzzTest implements Endpoint {
    private static final Pattern STATUS = Pattern.compile("HTTP/1\\.1 (\\d{3}) [\\w -]+\r\n");

    static Stream<byte[]> seeds() {
        return Stream.of(
                        "POST /servers/s/tools/a%20b?q=%C3%A9 HTTP/1.1\r\nHost: localhost:1\r\nContent-Type: application/json; charset=utf-16\r\nExpect: 100-continue\r\nContent-Length: 3\r\n\r\n[1]",
                        "POST /models/a/b:count HTTP/1.1\r\nHost: [::1]\r\nContent-Type: application/json\r\nContent-Encoding: utf-8\r\nTransfer-Encoding: chunked\r\n\r\n2\r\n{}\r\n0\r\n\r\nGET /files/a HTTP/1.0\r\nHost: localhost\r\n\r\n",
                        "GET /tools/a/ HTTP/1.1\r\nHost: 127.0.0.1\r\nOrigin: http://localhost\r\nAccept: */*\r\nX-Forwarded-Host: a.test, b\r\nX-Forwarded-Proto: https\r\nX-Forwarded-Prefix: /a/%2F,b\r\n\r\n",
                        "OPTIONS /tools/a HTTP/1.1\r\nHost: localhost\r\nOrigin: https://app.test\r\nAccess-Control-Request-Method: POST\r\nAccess-Control-Request-Headers: a\r\n\r\n")
                .map(request -> request.getBytes(ISO_8859_1));
    }

    @Override
    public Set<HttpMethod> methods() {
        return Set.of(HttpMethod.GET, HttpMethod.POST);
    }

    @Override
    public void serve(Exchange exchange) {
        exchange.query("q");
        if (!(exchange.origin() + exchange.pathPrefix())
                .matches("https?://[^/@\\s]+(/(?!\\.\\.?(/|$))[^/\\\\\\s\"<>?#]+)*")) {
            throw new IllegalStateException("A link could lead elsewhere");
        }
        if (exchange.hasBody()) {
            exchange.then(exchange.json(), json -> exchange.respond(200));
        } else {
            exchange.respond(200);
        }
    }

    @ParameterizedTest
    @MethodSource("seeds")
    void theSeedsAreServed(byte[] request) {
        assertThat(statuses(request, request.length)).contains("200").isSubsetOf("100", "200");
    }

    @MethodSource("seeds")
    @FuzzTest(maxDuration = "90s")
    void anyBytes(byte[] input) {
        for (int pieceLength : List.of(input.length, 7)) {
            assertThat(statuses(input, pieceLength)).noneMatch(status -> status.startsWith("5"));
        }
    }

    private List<String> statuses(byte[] input, int pieceLength) {
        TestLoop loop = new TestLoop();
        MemoryBudget budget = new MemoryBudget(2_000_000);
        Router router = new Router("s"::equals)
                .addForEachSource("/tools/{name}", this)
                .addForEachSource("/models/{name}:count", this)
                .addSubtree("/files", this);
        EmbeddedChannel channel = new EmbeddedChannel();
        new HttpServer(
                        loop,
                        router,
                        new BrowserGuard(true, List.of(), List.of("https://app.test"), () -> true),
                        exchange -> completedFuture(Principal.ANONYMOUS),
                        new JsonLimits(1_000, 8, budget),
                        Duration.ofSeconds(15),
                        null,
                        null)
                .accept(channel);
        for (int start = 0; start < input.length && channel.isOpen(); start += pieceLength) {
            channel.writeInbound(Unpooled.copiedBuffer(input, start, Math.min(pieceLength, input.length - start)));
            loop.runPending();
        }
        StringBuilder sent = new StringBuilder();
        for (ByteBuf bytes = channel.readOutbound(); bytes != null; bytes = channel.readOutbound()) {
            sent.append(bytes.toString(ISO_8859_1));
            bytes.release();
        }
        boolean closed = !channel.isOpen();
        channel.finishAndReleaseAll();
        loop.runPending();
        assertThat(closed && sent.isEmpty()).as("closed without a word").isFalse();
        assertThat(budget.used()).isZero();
        return STATUS.matcher(sent).results().map(status -> status.group(1)).toList();
    }
}
