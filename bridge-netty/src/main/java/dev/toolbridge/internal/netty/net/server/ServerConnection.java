package dev.toolbridge.internal.netty.net.server;

import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.netty.net.ByteCollector;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOutboundBuffer;
import io.netty.handler.codec.PrematureChannelClosureException;
import io.netty.handler.codec.TooLongFrameException;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.util.ReferenceCountUtil;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One HTTP/1.1 connection: it checks each request's head, gathers its body, and serves one request at a time.
 *
 * <p>It goes on reading while a request is served, since that is how a hang-up is noticed. A pipelined request waits
 * in {@code held}, and reading pauses until its turn.
 */
final class ServerConnection extends ChannelInboundHandlerAdapter {
    private static final Logger log = LoggerFactory.getLogger(ServerConnection.class);
    /** How long a peer may neither send nor take a byte, unless it is waiting for an answer. */
    private static final Duration STALL_LIMIT = Duration.ofMinutes(2);
    /** How long a refused body is read and dropped, since closing on unread bytes would reset away the refusal. */
    private static final Duration LINGER = Duration.ofSeconds(5);

    private final HttpServer server;
    private final Channel channel;
    private final ByteCollector body = new ByteCollector();
    private final Deque<Object> held = new ArrayDeque<>(0);
    private @Nullable Exchange current;
    private boolean receiving;
    private boolean discarding;
    private boolean replaying;
    private Duration stalledFor = Duration.ZERO;
    private long lastUnwritten;

    ServerConnection(HttpServer server, Channel channel) {
        this.server = server;
        this.channel = channel;
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
        stalledFor = Duration.ZERO;
        if (!held.isEmpty() || isServing()) {
            held.addLast(message);
            channel.config().setAutoRead(false);
        } else {
            consume(message);
        }
    }

    private boolean isServing() {
        return current != null && !receiving;
    }

    private void consume(Object message) {
        try {
            if (message instanceof HttpRequest head && !discarding) {
                begin(head);
            }
            if (message instanceof HttpContent piece) {
                if (discarding) {
                    discard(piece);
                } else if (current != null) {
                    gather(current, piece);
                }
            }
        } finally {
            ReferenceCountUtil.release(message);
        }
    }

    private void begin(HttpRequest head) {
        Exchange exchange = new Exchange(server, this, channel, head);
        current = exchange;
        receiving = true;
        try {
            requireDecoded(head);
            exchange.route();
            if (HttpUtil.getContentLength(head, 0L) > server.limits.maxBytes()) {
                throw tooLarge();
            }
        } catch (RuntimeException e) {
            refuse(exchange, e);
            return;
        }
        if (HttpUtil.is100ContinueExpected(head)) {
            channel.writeAndFlush(new DefaultFullHttpResponse(HttpVersion.HTTP_1_1, HttpResponseStatus.CONTINUE));
        }
    }

    private static void requireDecoded(HttpObject part) {
        if (part.decoderResult().isFailure()) {
            Throwable cause = part.decoderResult().cause();
            throw cause instanceof TooLongFrameException
                    ? new HttpError(431, "The request line or the headers are too long")
                    : new HttpError(400, "Malformed HTTP: " + Excerpt.of(String.valueOf(cause.getMessage())));
        }
    }

    private void gather(Exchange exchange, HttpContent piece) {
        int length = piece.content().readableBytes();
        try {
            requireDecoded(piece);
            if ((long) body.size() + length > server.limits.maxBytes()) {
                throw tooLarge();
            }
            exchange.reserveUpload((long) body.size() + length);
            body.add(piece.content());
        } catch (HttpError e) {
            refuse(exchange, e);
            discard(piece);
            return;
        }
        if (piece instanceof LastHttpContent) {
            receiving = false;
            exchange.dispatch(body.take());
        }
    }

    private HttpError tooLarge() {
        return new HttpError(413, "The request body is " + server.limits.tooLarge());
    }

    /** Answers before the body has arrived, after which the connection cannot be used again. */
    private void refuse(Exchange exchange, RuntimeException why) {
        discarding = true;
        body.clear();
        exchange.fail(why);
        server.loop.schedule(LINGER, channel::close);
    }

    private void discard(HttpContent piece) {
        if (piece instanceof LastHttpContent) {
            channel.writeAndFlush(Unpooled.EMPTY_BUFFER).addListener(ChannelFutureListener.CLOSE);
        }
    }

    /** Whether a whole answer is still to come, after which a server that is stopping closes the connection. */
    boolean owesAnswer() {
        return current != null && !receiving && !current.isAnswered();
    }

    boolean canBeReused() {
        return !discarding && !server.isStopping();
    }

    /** The current exchange has written its last byte. */
    void answered(ChannelFuture lastWrite, boolean reusable) {
        if (discarding) {
            return;
        }
        if (!reusable) {
            lastWrite.addListener(ChannelFutureListener.CLOSE);
        } else if (channel.isWritable()) {
            next();
        } else {
            // A peer that does not read its answers is not given more of them.
            lastWrite.addListener(written -> next());
        }
    }

    private void next() {
        current = null;
        if (replaying || held.isEmpty()) {
            return;
        }
        replaying = true;
        while (!held.isEmpty() && !isServing() && channel.isActive()) {
            consume(held.removeFirst());
        }
        replaying = false;
        channel.config().setAutoRead(held.isEmpty());
    }

    /** Hands the channel over to another protocol. */
    void upgrade() {
        server.upgraded(this);
        channel.pipeline().remove(this);
        channel.config().setAutoRead(true);
    }

    void closeIfStalled(Duration sinceLastLook) {
        long unwritten = channel.bytesBeforeWritable();
        ChannelOutboundBuffer outbound = channel.unsafe().outboundBuffer();
        // A large message counts as unwritten until its last byte, so progress within it is added in.
        unwritten += outbound == null || unwritten == 0 ? 0 : outbound.currentProgress();
        boolean stalled = unwritten > 0 ? unwritten == lastUnwritten : !isServing();
        lastUnwritten = unwritten;
        stalledFor = stalled ? stalledFor.plus(sinceLastLook) : Duration.ZERO;
        if (stalledFor.compareTo(STALL_LIMIT) >= 0) {
            channel.close();
        }
    }

    @Override
    public void channelWritabilityChanged(ChannelHandlerContext context) {
        if (current != null && channel.isWritable()) {
            current.writable();
        }
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        body.clear();
        if (current != null) {
            current.hungUp();
        }
    }

    @Override
    public void handlerRemoved(ChannelHandlerContext context) {
        held.forEach(ReferenceCountUtil::release);
        held.clear();
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        if (!(cause instanceof IOException)
                && !(cause.getCause() instanceof SSLException)
                && !(cause instanceof PrematureChannelClosureException)) {
            log.warn("Closing a connection after an unexpected failure", cause);
        }
        context.close();
    }
}
