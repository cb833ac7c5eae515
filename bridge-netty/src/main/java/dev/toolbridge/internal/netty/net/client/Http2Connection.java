package dev.toolbridge.internal.netty.net.client;

import dev.toolbridge.internal.core.call.Loop;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelInitializer;
import io.netty.handler.codec.http2.DefaultHttp2PingFrame;
import io.netty.handler.codec.http2.DefaultHttp2WindowUpdateFrame;
import io.netty.handler.codec.http2.Http2CodecUtil;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.codec.http2.Http2Exception;
import io.netty.handler.codec.http2.Http2FrameCodec;
import io.netty.handler.codec.http2.Http2FrameCodecBuilder;
import io.netty.handler.codec.http2.Http2GoAwayFrame;
import io.netty.handler.codec.http2.Http2HeadersEncoder;
import io.netty.handler.codec.http2.Http2MultiplexHandler;
import io.netty.handler.codec.http2.Http2PingFrame;
import io.netty.handler.codec.http2.Http2Settings;
import io.netty.handler.codec.http2.Http2SettingsFrame;
import io.netty.handler.codec.http2.Http2StreamChannel;
import io.netty.handler.codec.http2.Http2StreamChannelBootstrap;
import io.netty.util.ReferenceCountUtil;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * One outbound HTTP/2 connection.
 *
 * <p>A timeout ends a stream and not its connection, so one that has died unseen would swallow request after request.
 * Therefore a connection that has been silent for a while must answer a ping before it is given another.
 */
final class Http2Connection extends ChannelInboundHandlerAdapter {
    /** With the windows, this keeps paused streams from ever using up the window of the connection. */
    static final int MAX_STREAMS = 256;

    static final Duration SILENCE_BEFORE_PING = Duration.ofSeconds(4);
    static final Duration PING_TIMEOUT = Duration.ofSeconds(2);

    /** Netty refills a window when half of it has been read. */
    private static final int CONNECTION_WINDOW = 3 * MAX_STREAMS * Http2Stream.MAX_WINDOW;

    private enum State {
        /** The server's limits are not known yet, so there is room for one request. */
        AWAITING_SETTINGS,
        READY,
        AWAITING_PING,
        /** Takes no more streams, and closes after its last. */
        DRAINING
    }

    private final Loop loop;
    private final Channel channel;
    private final HttpOrigin site;
    private final ConnectionPool pool;
    private final Http2FrameCodec codec;
    private State state = State.AWAITING_SETTINGS;
    private Loop.Timer probe;
    private int streams;
    private long lastRead;
    private long idleSince;
    private boolean served;
    private @Nullable Throwable failure;

    Http2Connection(Loop loop, Channel channel, HttpOrigin site, ConnectionPool pool) {
        this.loop = loop;
        this.channel = channel;
        this.site = site;
        this.pool = pool;
        this.idleSince = loop.nanoTime();
        this.probe = loop.schedule(PING_TIMEOUT, this::drain);
        this.codec = Http2FrameCodecBuilder.forClient()
                .initialSettings(new Http2Settings()
                        .pushEnabled(false)
                        .initialWindowSize(Http2Stream.INITIAL_WINDOW)
                        .maxHeaderListSize(RequestChannel.MAX_HEADER_BYTES))
                // Callers share the connection, and must not learn each other's credentials from what compresses well.
                .headerSensitivityDetector(Http2HeadersEncoder.ALWAYS_SENSITIVE)
                .gracefulShutdownTimeoutMillis(0)
                .build();
        channel.pipeline().addLast(new Listening(), codec, new Http2MultiplexHandler(new Unwanted()), this);
        int opened = codec.connection()
                .local()
                .flowController()
                .windowSize(codec.connection().connectionStream());
        channel.writeAndFlush(new DefaultHttp2WindowUpdateFrame(CONNECTION_WINDOW - opened));
    }

    /** Whether it takes a request now. If it has to show first that it is alive, the pool is told when it has. */
    boolean isReady() {
        if (state == State.READY && room() > 0 && loop.nanoTime() - lastRead >= SILENCE_BEFORE_PING.toNanos()) {
            state = State.AWAITING_PING;
            probe = loop.schedule(PING_TIMEOUT, this::drain);
            channel.writeAndFlush(new DefaultHttp2PingFrame(0));
        }
        return room() > 0 && (state == State.READY || (state == State.AWAITING_SETTINGS && streams == 0));
    }

    /** How many more requests it takes, now or as soon as the server has answered. */
    int room() {
        if (state == State.DRAINING || !channel.isActive()) {
            return 0;
        }
        int limit = state == State.AWAITING_SETTINGS ? pool.streamsPerConnection() : streamLimit();
        // The codec counts a cancelled stream until its reset has been written.
        return Math.max(0, limit - Math.max(streams, codec.connection().local().numActiveStreams()));
    }

    private int streamLimit() {
        return Math.min(MAX_STREAMS, codec.connection().local().maxActiveStreams());
    }

    void open(ConnectionPool.Borrower borrower) {
        streams++;
        var opening = new Http2StreamChannelBootstrap(channel).open();
        opening.addListener(done -> {
            if (done.isSuccess()) {
                opening.getNow().closeFuture().addListener(closed -> streamClosed());
                borrower.acquired(new Http2Stream(this, opening.getNow(), site));
            } else {
                streamClosed();
                drain();
                borrower.unprocessed(false);
            }
        });
    }

    private void streamClosed() {
        streams--;
        idleSince = loop.nanoTime();
        if (state == State.DRAINING && streams == 0) {
            loop.execute(this::close);
        }
        pool.changed();
    }

    /** Whether the stream's headers may have reached the server. */
    boolean hasSent(Http2StreamChannel stream) {
        int id = stream.stream().id();
        return Http2CodecUtil.isStreamIdValid(id) && codec.connection().local().mayHaveCreatedStream(id);
    }

    /** Whether the server, in going away, has said that it took any request. */
    boolean hasServed() {
        return served;
    }

    /** What broke the connection, if anything did. */
    @Nullable
    Throwable failure() {
        return failure;
    }

    void widen(Http2StreamChannel stream, int bytes) {
        var open = codec.connection().stream(stream.stream().id());
        try {
            if (open != null) {
                codec.connection().local().flowController().incrementWindowSize(open, bytes);
                channel.flush();
            }
        } catch (Http2Exception e) {
            stream.pipeline().fireExceptionCaught(e);
        }
    }

    void http1Required() {
        pool.useHttp1();
    }

    void drain() {
        settle(State.DRAINING);
        if (streams == 0) {
            close();
        }
    }

    private void settle(State next) {
        probe.cancel();
        state = next;
        pool.changed();
    }

    void closeIfIdle(Duration limit) {
        if (streams == 0 && loop.nanoTime() - idleSince >= limit.toNanos()) {
            drain();
        }
    }

    void close() {
        channel.close();
    }

    boolean isOpen() {
        return channel.isActive();
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object frame) {
        if (frame instanceof Http2SettingsFrame && state != State.DRAINING) {
            pool.learnStreamLimit(streamLimit());
            settle(State.READY);
        } else if (frame instanceof Http2PingFrame ping && ping.ack() && state == State.AWAITING_PING) {
            settle(State.READY);
        } else if (frame instanceof Http2GoAwayFrame goAway) {
            // Netty numbers a client's streams from 3.
            served = goAway.lastStreamId() >= 3;
            if (goAway.errorCode() == Http2Error.HTTP_1_1_REQUIRED.code()) {
                http1Required();
            }
            drain();
        }
        ReferenceCountUtil.release(frame);
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        settle(State.DRAINING);
    }

    /** The codec closes the connection after a fault in the protocol, once it has told the server. */
    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        failure = failure == null ? cause : failure;
        settle(State.DRAINING);
        loop.execute(this::close);
    }

    /** Notes that the server is alive, whichever stream it speaks on. */
    private final class Listening extends ChannelInboundHandlerAdapter {
        @Override
        public void channelRead(ChannelHandlerContext context, Object bytes) {
            lastRead = loop.nanoTime();
            context.fireChannelRead(bytes);
        }
    }

    /** For a stream that the server opens, although push is off. */
    private static final class Unwanted extends ChannelInitializer<Channel> {
        @Override
        protected void initChannel(Channel stream) {
            stream.close();
        }
    }
}
