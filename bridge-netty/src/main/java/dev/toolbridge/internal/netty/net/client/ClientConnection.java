package dev.toolbridge.internal.netty.net.client;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Loop;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.CodecException;
import io.netty.handler.codec.PrematureChannelClosureException;
import io.netty.handler.codec.http.FullHttpRequest;
import io.netty.handler.codec.http.HttpClientCodec;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpContentDecompressor;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpStatusClass;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.LastHttpContent;
import java.io.IOException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** One outbound HTTP/1.1 connection, which carries one request at a time. */
final class ClientConnection extends SimpleChannelInboundHandler<HttpObject> {
    private static final int MAX_LINE_BYTES = 8 * 1024;
    private static final int MAX_HEADER_BYTES = 64 * 1024;
    private static final int MAX_CHUNK_BYTES = 64 * 1024;
    /** Bounds what one read of a compressed body may unfold to. */
    private static final int MAX_INFLATED_BYTES = 32 * 1024 * 1024;

    private final Loop loop;
    private final Channel channel;
    private final HttpOrigin site;
    private @Nullable ResponseHandler handler;
    private boolean keepAlive;
    private boolean informational;
    private long idleSince;

    ClientConnection(Loop loop, Channel channel, HttpOrigin site) {
        this.loop = loop;
        this.channel = channel;
        this.site = site;
        channel.pipeline()
                .addLast(new HttpClientCodec(MAX_LINE_BYTES, MAX_HEADER_BYTES, MAX_CHUNK_BYTES, true))
                // We ask for no compression, but some servers send it regardless.
                .addLast(new HttpContentDecompressor(MAX_INFLATED_BYTES), this);
    }

    void send(FullHttpRequest request, ResponseHandler responseHandler) {
        handler = responseHandler;
        channel.writeAndFlush(request, channel.voidPromise());
    }

    void setPaused(boolean paused) {
        channel.config().setAutoRead(!paused);
    }

    boolean isReusable() {
        return keepAlive && channel.isActive();
    }

    /** Returns whether the connection is now closed. */
    boolean closeIfIdle(Duration limit) {
        if (loop.nanoTime() - idleSince >= limit.toNanos()) {
            close();
        }
        return !channel.isActive();
    }

    void close() {
        handler = null;
        channel.close();
    }

    @Override
    protected void channelRead0(ChannelHandlerContext context, HttpObject part) {
        if (handler == null) {
            close();
            return;
        }
        if (part.decoderResult().isFailure()) {
            fail(part.decoderResult().cause());
            return;
        }
        if (part instanceof HttpResponse head) {
            informational = head.status().codeClass() == HttpStatusClass.INFORMATIONAL;
            keepAlive = HttpUtil.isKeepAlive(head);
            if (!informational) {
                handler.head(head);
            }
        }
        if (part instanceof HttpContent piece && !informational && handler != null) {
            handler.data(piece.content());
            if (part instanceof LastHttpContent && handler != null) {
                end(handler);
            }
        }
    }

    private void end(ResponseHandler finished) {
        handler = null;
        idleSince = loop.nanoTime();
        setPaused(false);
        if (!keepAlive) {
            channel.close();
        }
        finished.end();
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        fail(new PrematureChannelClosureException());
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        fail(cause);
    }

    private void fail(Throwable cause) {
        ResponseHandler waiting = handler;
        close();
        if (waiting == null) {
            return;
        }
        if (cause instanceof IOException || cause instanceof PrematureChannelClosureException) {
            waiting.failed(lost("closed the connection before its reply was complete"));
        } else if (cause instanceof CodecException || cause instanceof IllegalArgumentException) {
            waiting.failed(lost("sent a reply that is not valid HTTP"));
        } else {
            waiting.failed(CallException.from(cause));
        }
    }

    private CallException lost(String what) {
        return new CallException(CallException.Kind.LOST, site.authority() + " " + what);
    }
}
