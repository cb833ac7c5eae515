package dev.toolbridge.internal.netty.net.client;

import dev.toolbridge.internal.core.call.CallException;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.CodecException;
import io.netty.handler.codec.PrematureChannelClosureException;
import io.netty.handler.codec.http.FullHttpRequest;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpContentDecompressor;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpStatusClass;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.handler.codec.http2.Http2Exception;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * Carries one request at a time: an HTTP/1.1 connection, or an HTTP/2 stream. Both read their responses here, and so
 * under the same limits.
 */
abstract class RequestChannel extends SimpleChannelInboundHandler<HttpObject> {
    static final int MAX_HEADER_BYTES = 64 * 1024;
    /** Bounds what one read of a compressed body may unfold to. */
    private static final int MAX_INFLATED_BYTES = 32 * 1024 * 1024;

    /** Hears the response, or else that the request may be sent again. */
    interface Listener extends ResponseHandler {
        /**
         * The server is known not to have acted on the request.
         *
         * @param serving whether it has taken other requests on this connection, so that trying again is not in vain
         */
        void unprocessed(boolean serving);
    }

    final Channel channel;
    private final HttpOrigin site;
    private @Nullable Listener listener;
    private boolean responding;
    private boolean informational;

    RequestChannel(Channel channel, HttpOrigin site) {
        this.channel = channel;
        this.site = site;
    }

    /** {@code codec} translates between the channel's messages and {@link HttpObject}s. */
    final void install(ChannelHandler codec) {
        // We ask for no compression, but some servers send it regardless.
        channel.pipeline().addLast(codec, new HttpContentDecompressor(MAX_INFLATED_BYTES), this);
    }

    final void send(FullHttpRequest request, Listener responseListener) {
        listener = responseListener;
        responding = false;
        write(request);
    }

    abstract void write(FullHttpRequest request);

    abstract void responseBegan(HttpResponse head);

    /** The response is complete, and its listener is about to be told. */
    abstract void responseEnded();

    /** The channel is gone with no byte of a response. Tells {@code waiting} either that, or that it may try again. */
    abstract void unanswered(Listener waiting, CallException lost);

    /** How many bytes may gather in this process, unseen by the listener, if the server goes on sending. */
    long backlogLimit() {
        return 0;
    }

    void setPaused(boolean paused) {
        channel.config().setAutoRead(!paused);
    }

    /** Gives the request up, if there is one. Its listener hears no more. */
    final void close() {
        listener = null;
        channel.close();
    }

    @Override
    protected void channelRead0(ChannelHandlerContext context, HttpObject part) {
        if (listener == null) {
            close();
            return;
        }
        if (part.decoderResult().isFailure()) {
            responding = true;
            fail(part.decoderResult().cause());
            return;
        }
        if (part instanceof HttpResponse head) {
            responding = true;
            informational = head.status().codeClass() == HttpStatusClass.INFORMATIONAL;
            if (!informational) {
                responseBegan(head);
                listener.head(head);
            }
        }
        if (part instanceof HttpContent piece && !informational && listener != null) {
            listener.data(piece.content());
            Listener finished = listener;
            if (part instanceof LastHttpContent && finished != null) {
                listener = null;
                responseEnded();
                finished.end();
            }
        }
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        fail(new PrematureChannelClosureException());
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        fail(cause);
    }

    final void fail(Throwable cause) {
        Listener waiting = listener;
        close();
        if (waiting == null) {
            return;
        }
        if (responding) {
            waiting.failed(describe(cause));
        } else {
            unanswered(waiting, describe(cause));
        }
    }

    CallException describe(Throwable cause) {
        if (cause instanceof IOException || cause instanceof PrematureChannelClosureException) {
            return lost("closed the connection before its reply was complete");
        }
        return cause instanceof CodecException
                        || cause instanceof Http2Exception
                        || cause instanceof IllegalArgumentException
                ? lost("sent a reply that is not valid HTTP")
                : CallException.from(cause);
    }

    final CallException lost(String what) {
        return new CallException(CallException.Kind.LOST, site.authority() + " " + what);
    }
}
