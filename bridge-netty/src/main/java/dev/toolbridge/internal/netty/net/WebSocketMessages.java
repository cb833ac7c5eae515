package dev.toolbridge.internal.netty.net;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.core.memory.InsufficientMemoryException;
import dev.toolbridge.internal.core.memory.Reservation;
import io.netty.buffer.ByteBufUtil;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPipeline;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.TooLongFrameException;
import io.netty.handler.codec.http.websocketx.CloseWebSocketFrame;
import io.netty.handler.codec.http.websocketx.CorruptedWebSocketFrameException;
import io.netty.handler.codec.http.websocketx.PingWebSocketFrame;
import io.netty.handler.codec.http.websocketx.PongWebSocketFrame;
import io.netty.handler.codec.http.websocketx.WebSocketCloseStatus;
import io.netty.handler.codec.http.websocketx.WebSocketFrame;
import io.netty.handler.codec.http.websocketx.WebSocketFrameAggregator;
import io.netty.handler.codec.http.websocketx.WebSocketFrameDecoder;
import io.netty.handler.timeout.IdleState;
import io.netty.handler.timeout.IdleStateEvent;
import io.netty.handler.timeout.IdleStateHandler;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The end of a WebSocket's pipeline in either role: it keeps the connection alive and hands on whole messages. */
public abstract class WebSocketMessages extends SimpleChannelInboundHandler<WebSocketFrame> {
    /** A peer that is silent for this many keep-alive intervals, pings included, is taken for dead. */
    private static final int SILENT_INTERVALS = 4;

    /** The header of a client's control frame. */
    private static final int CONTROL_HEADER_BYTES = 6;

    private @Nullable IncomingBytes incoming;
    private boolean saidGoodbye;
    private @Nullable String failure;

    /** Adds this handler, and those that it needs, to a pipeline that speaks WebSocket frames. */
    public final void install(ChannelPipeline pipeline, int maxMessageBytes, Duration keepAlive) {
        long millis = keepAlive.toMillis();
        pipeline.addFirst(new IdleStateHandler(millis * SILENT_INTERVALS, 0, millis, TimeUnit.MILLISECONDS))
                .addLast(new WebSocketFrameAggregator(maxMessageBytes), this);
    }

    /** The same for a caller's connection, whose unfinished message is reserved in {@code memory}. That closes with it. */
    public final void install(ChannelPipeline pipeline, int maxMessageBytes, Duration keepAlive, Reservation memory) {
        incoming = new IncomingBytes(memory);
        pipeline.addBefore(pipeline.context(WebSocketFrameDecoder.class).name(), null, incoming);
        install(pipeline, maxMessageBytes, keepAlive);
    }

    protected abstract void message(byte[] utf8);

    /** {@code deliberate} tells whether the connection was closed on purpose rather than lost */
    protected abstract void closed(boolean deliberate, String reason);

    @Override
    protected final void channelRead0(ChannelHandlerContext context, WebSocketFrame frame) {
        if (incoming != null) {
            boolean control = frame instanceof PingWebSocketFrame || frame instanceof PongWebSocketFrame;
            incoming.consumed(control ? CONTROL_HEADER_BYTES + frame.content().readableBytes() : Long.MAX_VALUE);
        }
        if (frame instanceof PingWebSocketFrame) {
            if (context.channel().isWritable()) {
                context.writeAndFlush(new PongWebSocketFrame(frame.content().retain()));
            }
        } else if (frame instanceof CloseWebSocketFrame) {
            saidGoodbye = true;
            context.writeAndFlush(frame.retain()).addListener(ChannelFutureListener.CLOSE);
        } else if (!(frame instanceof PongWebSocketFrame)) {
            message(ByteBufUtil.getBytes(frame.content()));
        }
    }

    @Override
    public final void userEventTriggered(ChannelHandlerContext context, Object event) {
        if (event instanceof IdleStateEvent idle) {
            if (idle.state() == IdleState.READER_IDLE) {
                failure = "it stopped answering pings";
                context.close();
            } else {
                context.writeAndFlush(new PingWebSocketFrame());
            }
        }
    }

    @Override
    public final void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        if (cause instanceof TooLongFrameException || cause instanceof CorruptedWebSocketFrameException) {
            saidGoodbye = true;
            failure = "a WebSocket message was malformed or too large";
        }
        if (cause instanceof TooLongFrameException) {
            context.writeAndFlush(new CloseWebSocketFrame(WebSocketCloseStatus.MESSAGE_TOO_BIG));
        } else if (cause instanceof InsufficientMemoryException full) {
            saidGoodbye = true;
            failure = "a WebSocket message was " + full.shortage();
            context.writeAndFlush(new CloseWebSocketFrame(WebSocketCloseStatus.TRY_AGAIN_LATER, "short of memory"));
        }
        context.close();
    }

    @Override
    public final void channelInactive(ChannelHandlerContext context) {
        closed(saidGoodbye, requireNonNullElse(failure, "the WebSocket closed"));
    }
}
