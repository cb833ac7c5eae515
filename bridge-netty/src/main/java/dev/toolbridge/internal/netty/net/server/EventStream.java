package dev.toolbridge.internal.netty.net.server;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.core.call.Loop;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelOutboundInvoker;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.handler.codec.http.LastHttpContent;
import java.time.Duration;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A response of server-sent events, with a comment whenever it has been silent for a while. Belongs to the loop. */
public final class EventStream {
    private static final byte[] NOTHING = {};
    private static final byte[] DATA = "data: ".getBytes(US_ASCII);
    private static final byte[] BLANK_LINE = {'\n', '\n'};
    private static final byte[] CRLF = {'\r', '\n'};
    private static final byte[] KEEP_ALIVE = ": keep-alive\n\n".getBytes(US_ASCII);

    private final Loop loop;
    private final Channel channel;
    /** Chunks are framed here, so that each is one buffer: the codec would make three of it. */
    private final ChannelOutboundInvoker belowCodec;

    private final boolean chunked;

    private final Duration keepAlive;
    private final Consumer<ChannelFuture> onFinished;
    private byte[] filler = KEEP_ALIVE;
    private Runnable onWritable = () -> {};
    private Loop.Timer keepAliveTimer;
    private boolean wroteLately;

    private boolean over;

    EventStream(Loop loop, Channel channel, boolean chunked, Duration keepAlive, Consumer<ChannelFuture> onFinished) {
        this.chunked = chunked;
        // A closed channel has no handlers left, and drops what it is given.
        this.belowCodec = requireNonNullElse(channel.pipeline().context(HttpServerCodec.class), channel);
        this.loop = loop;
        this.channel = channel;
        this.keepAlive = keepAlive;
        this.onFinished = onFinished;
        this.keepAliveTimer = loop.schedule(keepAlive, this::keepAlive);
        belowCodec.flush();
    }

    /** Whether the reader is behind. The stream takes events anyway, so a producer that can wait should. */
    public boolean isFull() {
        return !channel.isWritable();
    }

    public void onWritable(Runnable action) {
        onWritable = action;
    }

    /** For a reader that takes every line for data, and skips only blank ones. */
    public void keepAliveWithoutComments() {
        filler = BLANK_LINE;
    }

    /** Writes one event. None of its parts may hold a line break. */
    public void send(@Nullable String event, @Nullable String id, byte[] data) {
        loop.assertInLoop();
        if (over) {
            return;
        }
        String fields = (event == null ? "" : "event: " + event + "\n") + (id == null ? "" : "id: " + id + "\n");
        write(fields.isEmpty() ? DATA : (fields + "data: ").getBytes(UTF_8), data, BLANK_LINE);
        wroteLately = true;
    }

    /** Writes bytes that are no event, for a reader that expects them. */
    public void sendUnframed(byte[] data) {
        loop.assertInLoop();
        if (!over) {
            write(NOTHING, data, NOTHING);
        }
    }

    private void write(byte[] head, byte[] data, byte[] tail) {
        int length = head.length + data.length + tail.length;
        byte[] size = chunked ? Integer.toHexString(length).getBytes(US_ASCII) : NOTHING;
        byte[] lineEnd = chunked ? CRLF : NOTHING;
        ByteBuf frame = channel.alloc().ioBuffer(size.length + length + 2 * lineEnd.length);
        frame.writeBytes(size).writeBytes(lineEnd);
        frame.writeBytes(head).writeBytes(data).writeBytes(tail).writeBytes(lineEnd);
        belowCodec.writeAndFlush(frame, channel.voidPromise());
    }

    private void keepAlive() {
        if (!wroteLately && !isFull()) {
            write(NOTHING, filler, NOTHING);
        }
        wroteLately = false;
        keepAliveTimer = loop.schedule(keepAlive, this::keepAlive);
    }

    void writable() {
        onWritable.run();
    }

    /** Ends the response in good order. */
    public void finish() {
        if (stop()) {
            onFinished.accept(channel.writeAndFlush(LastHttpContent.EMPTY_LAST_CONTENT));
        }
    }

    /** Closes the connection, so that the reader can tell that the response is incomplete. */
    public void abort() {
        if (stop()) {
            channel.close();
        }
    }

    private boolean stop() {
        boolean wasRunning = !over;
        over = true;
        keepAliveTimer.cancel();
        return wasRunning;
    }
}
