package dev.toolbridge.internal.netty.inbound.mcp;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.adapters.mcp.RequestIdScanner;
import dev.toolbridge.internal.adapters.mcp.server.DuplexHost;
import dev.toolbridge.internal.adapters.mcp.server.McpServer;
import dev.toolbridge.internal.adapters.mcp.server.MessageStream;
import dev.toolbridge.internal.adapters.mcp.server.RequestOrigin;
import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.call.Inbound;
import dev.toolbridge.internal.core.catalog.Federation;
import dev.toolbridge.internal.core.catalog.Scope;
import dev.toolbridge.internal.core.memory.Reservation;
import dev.toolbridge.internal.netty.net.JsonLimits;
import dev.toolbridge.internal.netty.net.NettyLoop;
import dev.toolbridge.internal.netty.net.pipes.LineReader;
import dev.toolbridge.internal.netty.net.pipes.LineWriter;
import java.io.InputStream;
import java.io.OutputStream;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import tools.jackson.databind.JsonNode;

/** The one host of {@code serve --stdio}. */
final class StdioHost implements MessageStream.MessageSink, LineReader.Listener {
    /** Input that was piped in ends long before its answers are ready, so they are given a moment. */
    private static final Duration LAST_ANSWERS = Duration.ofSeconds(3);

    private static final Duration POLL = Duration.ofMillis(20);
    private static final int HIGH_WATER_BYTES = 1024 * 1024;

    private final NettyLoop loop;
    private final Federation federation;
    private final LineWriter writer;
    private final DuplexHost host;
    private final CompletableFuture<Void> hostLeft = new CompletableFuture<>();
    private final MessageStream stream;

    StdioHost(
            NettyLoop loop,
            Federation federation,
            McpServer server,
            Scope scope,
            MessageStream stream,
            OutputStream out) {
        this.loop = loop;
        this.federation = federation;
        this.stream = stream;
        this.writer = new LineWriter(loop, "stdout", out, stream::flush);
        this.host = new DuplexHost(
                server,
                RequestOrigin.of(
                        scope.forUser(Principal.ANONYMOUS.user()), Principal.ANONYMOUS, Inbound.NONE.headers()),
                stream);
    }

    /** Completes when the host has gone and its calls are over. */
    CompletableFuture<?> serve(InputStream in, JsonLimits limits) {
        stream.attach(this);
        stream.onDiscarded(this::leave);
        LineReader.start(loop, "stdin", in, limits, this);
        return hostLeft;
    }

    @Override
    public void message(JsonNode json, Reservation memory) {
        host.receive(json, memory);
    }

    @Override
    public void unreadable(String problem, byte[] sample) {
        host.unreadable(problem, RequestIdScanner.id(sample));
    }

    @Override
    public void ended() {
        CompletableFuture<?> starting = host.isBusy() ? federation.list(Scope.ALL) : completedFuture(null);
        starting.thenRun(() -> leaveWhenIdle(LAST_ANSWERS));
    }

    private void leaveWhenIdle(Duration remaining) {
        if ((host.isBusy() || isFull()) && !remaining.isNegative()) {
            loop.schedule(POLL, () -> leaveWhenIdle(remaining.minus(POLL)));
        } else {
            leave();
        }
    }

    private void leave() {
        host.close();
        hostLeft.complete(null);
    }

    /** Completes when all that was written has left. */
    CompletableFuture<?> close() {
        leave();
        return writer.close();
    }

    @Override
    public boolean isFull() {
        return writer.holdsMoreThan(HIGH_WATER_BYTES);
    }

    @Override
    public void write(long number, byte[] json) {
        writer.write(json);
    }

    @Override
    public void finish() {
        writer.close();
    }

    @Override
    public void abort() {
        finish();
    }
}
