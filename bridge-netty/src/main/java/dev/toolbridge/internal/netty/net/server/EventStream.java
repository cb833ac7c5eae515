package dev.toolbridge.internal.netty.net.server;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.internal.core.call.Loop;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.handler.codec.http.DefaultHttpContent;
import io.netty.handler.codec.http.LastHttpContent;
import java.time.Duration;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A response of server-sent events, with a comment whenever it has been silent for a while. Belongs to the loop. */
public final class EventStream {
    private static final byte[] KEEP_ALIVE = ": keep-alive\n\n".getBytes(US_ASCII);

    private final Loop loop;
    private final Channel channel;
    private final Duration keepAlive;
    private final Consumer<ChannelFuture> onFinished;
    private byte[] filler = KEEP_ALIVE;
    private Runnable onWritable = () -> {};
    private Loop.Timer keepAliveTimer;
    private boolean wroteLately;
    private boolean flushDue;
    private boolean over;

    EventStream(Loop loop, Channel channel, Duration keepAlive, Consumer<ChannelFuture> onFinished) {
        this.loop = loop;
        this.channel = channel;
        this.keepAlive = keepAlive;
        this.onFinished = onFinished;
        this.keepAliveTimer = loop.schedule(keepAlive, this::keepAlive);
        flushSoon();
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
        filler = new byte[] {'\n', '\n'};
    }

    /** Writes one event. None of its parts may hold a line break. */
    public void send(@Nullable String event, @Nullable String id, byte[] data) {
        loop.assertInLoop();
        if (over) {
            return;
        }
        ByteBuf frame = channel.alloc().buffer(data.length + 64);
        if (event != null) {
            frame.writeCharSequence("event: " + event + "\n", UTF_8);
        }
        if (id != null) {
            frame.writeCharSequence("id: " + id + "\n", UTF_8);
        }
        frame.writeCharSequence("data: ", US_ASCII);
        write(frame.writeBytes(data).writeByte('\n').writeByte('\n'));
        wroteLately = true;
    }

    /** Writes bytes that are no event, for a reader that expects them. */
    public void sendUnframed(byte[] data) {
        loop.assertInLoop();
        if (!over) {
            write(Unpooled.wrappedBuffer(data));
        }
    }

    private void write(ByteBuf frame) {
        channel.write(new DefaultHttpContent(frame), channel.voidPromise());
        flushSoon();
    }

    /** Events of one turn of the loop leave in one system call. */
    private void flushSoon() {
        if (!flushDue) {
            flushDue = true;
            loop.execute(() -> {
                flushDue = false;
                channel.flush();
            });
        }
    }

    private void keepAlive() {
        if (!wroteLately && !isFull()) {
            write(Unpooled.wrappedBuffer(filler));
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
