package dev.toolbridge.internal.netty.net.client;

import dev.toolbridge.internal.core.call.CallException;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.PrematureChannelClosureException;
import io.netty.handler.codec.http.FullHttpRequest;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.codec.http2.Http2Exception;
import io.netty.handler.codec.http2.Http2GoAwayFrame;
import io.netty.handler.codec.http2.Http2ResetFrame;
import io.netty.handler.codec.http2.Http2StreamChannel;
import io.netty.handler.codec.http2.Http2StreamFrameToHttpObjectCodec;
import io.netty.handler.codec.http2.HttpConversionUtil;
import io.netty.util.ReferenceCountUtil;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** One request on an {@link Http2Connection}. Closing it cancels that request and no other. */
final class Http2Stream extends RequestChannel {
    /** What a server may send ahead of the reader, and so what a paused stream holds at most. */
    static final int INITIAL_WINDOW = 256 * 1024;
    /** For a long response that is read as it comes: the small window would cost a round trip for every refill. */
    static final int MAX_WINDOW = 2 * 1024 * 1024;

    private final Http2Connection connection;
    private final Http2StreamChannel stream;
    private int window = INITIAL_WINDOW;
    private long bytesSincePause;
    /** Why the server ended the stream. It is acted on at the close, which follows any data that waits. */
    private @Nullable Http2Error reset;

    private boolean beyondGoAway;

    Http2Stream(Http2Connection connection, Http2StreamChannel stream, HttpOrigin site) {
        super(stream, site);
        this.connection = connection;
        this.stream = stream;
        install(new Http2StreamFrameToHttpObjectCodec(false));
    }

    @Override
    void write(FullHttpRequest request) {
        // A write that fails on an open stream follows a reset or a close, which say more, and may follow an early
        // answer.
        stream.writeAndFlush(request).addListener(done -> {
            if (done.cause() instanceof Http2Exception.HeaderListSizeException) {
                fail(new CallException(CallException.Kind.UNAVAILABLE, "the headers are larger than the server takes"));
            } else if (!done.isSuccess() && !connection.hasSent(stream)) {
                fail(done.cause());
            }
        });
    }

    @Override
    void responseBegan(HttpResponse head) {
        head.headers().remove(HttpConversionUtil.ExtensionHeaderNames.STREAM_ID.text());
    }

    @Override
    protected void channelRead0(ChannelHandlerContext context, HttpObject part) {
        if (window < MAX_WINDOW && part instanceof HttpContent piece) {
            bytesSincePause += piece.content().readableBytes();
            if (bytesSincePause > 2L * INITIAL_WINDOW) {
                connection.widen(stream, MAX_WINDOW - window);
                window = MAX_WINDOW;
            }
        }
        super.channelRead0(context, part);
    }

    @Override
    void setPaused(boolean paused) {
        bytesSincePause = paused ? 0 : bytesSincePause;
        super.setPaused(paused);
    }

    @Override
    long backlogLimit() {
        return stream.config().isAutoRead() ? 0 : window;
    }

    @Override
    void responseEnded() {
        close();
    }

    @Override
    public void userEventTriggered(ChannelHandlerContext context, Object event) {
        if (event instanceof Http2ResetFrame frame) {
            reset = Objects.requireNonNullElse(Http2Error.valueOf(frame.errorCode()), Http2Error.INTERNAL_ERROR);
        }
        beyondGoAway |= event instanceof Http2GoAwayFrame;
        ReferenceCountUtil.release(event);
    }

    @Override
    void unanswered(Listener waiting, CallException lost) {
        if (reset == Http2Error.HTTP_1_1_REQUIRED) {
            connection.http1Required();
        }
        if (lost.kind() != CallException.Kind.LOST) {
            waiting.failed(lost);
        } else if (beyondGoAway) {
            waiting.unprocessed(connection.hasServed());
        } else if (reset == Http2Error.REFUSED_STREAM
                || reset == Http2Error.HTTP_1_1_REQUIRED
                || !connection.hasSent(stream)) {
            waiting.unprocessed(false);
        } else {
            waiting.failed(lost);
        }
    }

    @Override
    CallException describe(Throwable cause) {
        if (!(cause instanceof PrematureChannelClosureException)) {
            return super.describe(cause);
        }
        return reset != null
                ? lost("reset the request before its reply was complete (" + reset + ")")
                : super.describe(Objects.requireNonNullElse(connection.failure(), cause));
    }
}
