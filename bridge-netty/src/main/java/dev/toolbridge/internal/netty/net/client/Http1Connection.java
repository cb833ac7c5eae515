package dev.toolbridge.internal.netty.net.client;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.netty.net.DeferredFlushes;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelPromise;
import io.netty.handler.codec.http.FullHttpRequest;
import io.netty.handler.codec.http.HttpClientCodec;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.util.AsciiString;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** One outbound HTTP/1.1 connection. Between requests it rests in {@link IdleConnections}. */
final class Http1Connection extends RequestChannel {
    private static final int MAX_LINE_BYTES = 8 * 1024;
    private static final int MAX_CHUNK_BYTES = 64 * 1024;
    private static final AsciiString KEEP_ALIVE = AsciiString.cached("keep-alive");
    private static final Pattern TIMEOUT =
            Pattern.compile("\\btimeout\\s*=\\s*\"?(\\d{1,9})", Pattern.CASE_INSENSITIVE);

    /** Kept by {@link IdleConnections}. */
    boolean idle;

    long idleSince;

    private final Consumer<Http1Connection> onReusable;
    private ChannelFuture written;
    private boolean keepAlive;
    private boolean reused;
    private @Nullable String keepAliveHeader;
    private int announcedTimeoutSeconds = -1;

    Http1Connection(Channel channel, HttpOrigin site, Consumer<Http1Connection> onReusable) {
        super(channel, site);
        this.onReusable = onReusable;
        this.written = channel.newSucceededFuture();
        channel.pipeline().addLast(new DeferredFlushes());
        install(new HttpClientCodec(MAX_LINE_BYTES, MAX_HEADER_BYTES, MAX_CHUNK_BYTES, true));
    }

    @Override
    void write(FullHttpRequest request) {
        ChannelPromise promise = channel.newPromise();
        written = promise.addListener(ChannelFutureListener.FIRE_EXCEPTION_ON_FAILURE);
        channel.writeAndFlush(request, promise);
    }

    @Override
    void responseBegan(HttpResponse head) {
        keepAlive = HttpUtil.isKeepAlive(head);
        String header = head.headers().get(KEEP_ALIVE);
        if (header != null && !header.equals(keepAliveHeader)) {
            keepAliveHeader = header;
            Matcher timeout = TIMEOUT.matcher(header);
            announcedTimeoutSeconds = timeout.find() ? Integer.parseInt(timeout.group(1)) : -1;
        }
    }

    @Override
    void responseEnded() {
        // A server that answered early may take the rest of this request for the start of the next.
        if (keepAlive && written.isSuccess() && channel.isActive()) {
            reused = true;
            setPaused(false);
            onReusable.accept(this);
        } else {
            close();
        }
    }

    /**
     * A request that was written whole may have been acted on, even if the server only meant to close an idle
     * connection: nothing on the wire tells the two apart.
     */
    @Override
    void unanswered(Listener waiting, CallException lost) {
        written.addListener(done -> {
            if (reused && !done.isSuccess()) {
                waiting.unprocessed(true);
            } else {
                waiting.failed(lost);
            }
        });
    }

    /** How long the server says that it keeps an idle connection, or -1 if it does not say. */
    int announcedTimeoutSeconds() {
        return announcedTimeoutSeconds;
    }
}
