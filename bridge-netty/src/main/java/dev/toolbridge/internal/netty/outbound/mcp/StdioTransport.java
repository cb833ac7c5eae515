package dev.toolbridge.internal.netty.outbound.mcp;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import dev.toolbridge.internal.adapters.mcp.client.McpTransport;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.memory.Reservation;
import dev.toolbridge.internal.core.source.SourceLog;
import dev.toolbridge.internal.netty.net.JsonLimits;
import dev.toolbridge.internal.netty.net.NettyLoop;
import dev.toolbridge.internal.netty.net.pipes.ChildProcess;
import dev.toolbridge.internal.netty.net.pipes.Command;
import dev.toolbridge.internal.netty.net.pipes.LineReader;
import dev.toolbridge.internal.netty.net.pipes.LineWriter;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** An MCP server that is a child process. */
final class StdioTransport implements McpTransport, LineReader.Listener {
    /** Its last answers may still be in the pipe when it exits, and a grandchild may keep the pipe open for ever. */
    private static final Duration EXIT_GRACE = Duration.ofMillis(200);

    private static final CompletableFuture<?> SENT = completedFuture(true);

    private record ChildPipes(ChildProcess child, LineWriter writer) {}

    private final NettyLoop loop;
    private final JsonLimits limits;
    private final SourceLog log;
    private final McpTransport.TransportListener listener;
    private final CompletableFuture<ChildPipes> started;
    private @Nullable ChildPipes running;

    StdioTransport(
            NettyLoop loop,
            String name,
            Command command,
            JsonLimits limits,
            SourceLog log,
            McpTransport.TransportListener listener) {
        this.loop = loop;
        this.limits = limits;
        this.listener = listener;
        this.log = log;
        log.add(loop.now(), SourceLog.Kind.START, "Starting " + command.program());
        this.started = loop.offload(() -> ChildProcess.start(name, command, loop.environment(), this::printed))
                .handle((child, failure) -> {
                    if (failure != null) {
                        String reason =
                                "cannot start it: " + Futures.unwrap(failure).getMessage();
                        listener.closed(reason);
                        throw new CallException(CallException.Kind.UNAVAILABLE, reason);
                    }
                    return attach(name, child);
                });
    }

    private void printed(String line) {
        log.add(loop.now(), SourceLog.Kind.OUTPUT, line);
    }

    private ChildPipes attach(String name, ChildProcess child) {
        running = new ChildPipes(child, new LineWriter(loop, name + "-stdin", child.input(), () -> {}));
        LineReader.start(loop, name + "-stdout", new ContentLengthFrames(child.output()), limits, this);
        child.exit().thenRunAsync(() -> loop.schedule(EXIT_GRACE, this::ended), loop);
        return running;
    }

    @Override
    public CompletableFuture<?> send(RpcMessage message, Map<String, String> headers) {
        if (running == null) {
            return started.thenAccept(child -> child.writer().write(Json.bytes(message.toJson())));
        }
        if (running.writer().holdsMoreThan(limits.maxBytes())) {
            return failedFuture(new CallException(CallException.Kind.OVERLOADED, "it is not reading its input"));
        }
        running.writer().write(Json.bytes(message.toJson()));
        return SENT;
    }

    @Override
    public void established() {
        started.thenAccept(child -> loop.offload(Executors.callable(child.child()::noteDescendants)));
    }

    @Override
    public void message(JsonNode json, Reservation memory) {
        listener.received(json, null);
    }

    @Override
    public void unreadable(String problem, byte[] sample) {
        String text = new String(sample, UTF_8);
        // A broken message may hold a caller's data.
        if (!text.stripLeading().startsWith("{") && !text.contains("\"jsonrpc\"")) {
            printed(text);
        }
        listener.unreadable(problem, sample);
    }

    @Override
    public void ended() {
        ChildProcess child = requireNonNull(running).child();
        CompletableFuture<Integer> exit = child.exit().thenApplyAsync(Function.identity(), loop);
        // Its last words usually say why it ended.
        loop.atMost(EXIT_GRACE, exit.runAfterBothAsync(child.errorsRead(), () -> {}, loop))
                .thenRun(() -> listener.closed(
                        exit.isDone() ? "it exited with status " + exit.join() : "it closed its output"));
    }

    @Override
    public CompletableFuture<Void> close() {
        return started.thenCompose(child -> child.child().end(() -> loop.execute(child.writer()::close)))
                .handleAsync((gone, failure) -> null, loop);
    }
}
