package dev.toolbridge.internal.netty.net.server;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.core.memory.Reservation;
import dev.toolbridge.internal.netty.net.MediaTypes;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.DefaultHttpHeadersFactory;
import io.netty.handler.codec.http.DefaultHttpResponse;
import io.netty.handler.codec.http.EmptyHttpHeaders;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.HttpVersion;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** Writes the one answer of an {@link Exchange}, whole or as a stream, and then gives its memory back. */
final class ResponseWriter {
    private enum State {
        UNANSWERED,
        WRITING_OFF_LOOP,
        ANSWERED
    }

    final HttpHeaders headers = DefaultHttpHeadersFactory.headersFactory().newHeaders();

    private final HttpServer server;
    private final ServerConnection connection;
    private final Channel channel;
    private final HttpRequest head;
    private final RequestMemory memory;
    private State state = State.UNANSWERED;
    private @Nullable EventStream stream;

    ResponseWriter(
            HttpServer server, ServerConnection connection, Channel channel, HttpRequest head, RequestMemory memory) {
        this.server = server;
        this.connection = connection;
        this.channel = channel;
        this.head = head;
        this.memory = memory;
    }

    /** Returns false, having sent nothing, for an answer that is too large to write on the loop. */
    boolean respondIfSmall(int status, JsonNode json) {
        ByteBuf content = BodyBuffers.of(json, channel.alloc(), BodyBuffers.INLINE_BYTES);
        if (content != null) {
            respond(status, HttpHeaderValues.APPLICATION_JSON, content);
        }
        return content != null;
    }

    /** If this fails, the exchange can still be answered. */
    CompletableFuture<?> respondOffLoop(int status, JsonNode json, Reservation payer) {
        if (state != State.UNANSWERED) {
            return completedFuture(null);
        }
        state = State.WRITING_OFF_LOOP;
        return server.loop
                .offload(payer, () -> writeLarge(json))
                .whenComplete((content, failure) -> state = State.UNANSWERED)
                .thenAccept(content -> respond(status, HttpHeaderValues.APPLICATION_JSON, content));
    }

    private ByteBuf writeLarge(JsonNode json) {
        ByteBuf content = BodyBuffers.of(json, channel.alloc(), UnreadAnswers.MAX_BYTES);
        if (content == null) {
            throw new HttpError(500, "The answer is larger than the bridge has memory for (raise -Xmx)");
        }
        return content;
    }

    void respond(int status, @Nullable CharSequence contentType, ByteBuf content) {
        server.loop.assertInLoop();
        if (state != State.UNANSWERED) {
            content.release();
            return;
        }
        state = State.ANSWERED;
        memory.close();
        if (contentType != null) {
            headers.set(HttpHeaderNames.CONTENT_TYPE, contentType);
        }
        if (status != HttpResponseStatus.NOT_MODIFIED.code()) {
            headers.setInt(HttpHeaderNames.CONTENT_LENGTH, content.readableBytes());
        }
        boolean reusable = declareReuse(true);
        FullHttpResponse response = new DefaultFullHttpResponse(
                HttpVersion.HTTP_1_1, HttpResponseStatus.valueOf(status), content, headers, EmptyHttpHeaders.INSTANCE);
        int bytes = content.readableBytes();
        ChannelFuture write = channel.writeAndFlush(response);
        server.unread.track(write, bytes);
        connection.answered(write, reusable);
    }

    /** {@code delimited} tells whether the peer can find the end of the answer while the connection stays open. */
    private boolean declareReuse(boolean delimited) {
        boolean reusable = delimited && HttpUtil.isKeepAlive(head) && connection.canBeReused();
        if (!reusable) {
            headers.set(HttpHeaderNames.CONNECTION, HttpHeaderValues.CLOSE);
        } else if (!head.protocolVersion().isKeepAliveDefault()) {
            headers.set(HttpHeaderNames.CONNECTION, HttpHeaderValues.KEEP_ALIVE);
        }
        return reusable;
    }

    EventStream openEventStream() {
        state = State.ANSWERED;
        headers.set(HttpHeaderNames.CONTENT_TYPE, MediaTypes.EVENT_STREAM)
                .set(HttpHeaderNames.CACHE_CONTROL, HttpHeaderValues.NO_CACHE)
                .set("X-Accel-Buffering", "no");
        // HTTP/1.0, which some proxies still speak, has no chunks.
        boolean chunked = !head.protocolVersion().equals(HttpVersion.HTTP_1_0);
        if (chunked) {
            headers.set(HttpHeaderNames.TRANSFER_ENCODING, HttpHeaderValues.CHUNKED);
        }
        boolean reusable = declareReuse(chunked);
        channel.write(new DefaultHttpResponse(HttpVersion.HTTP_1_1, HttpResponseStatus.OK, headers));
        EventStream opened = new EventStream(server.loop, channel, chunked, server.keepAlive, lastWrite -> {
            stream = null;
            memory.close();
            connection.answered(lastWrite, reusable);
        });
        stream = opened;
        return opened;
    }

    /** The answer was a handshake, which another class has written. */
    void upgraded() {
        state = State.ANSWERED;
        memory.close();
        connection.upgrade();
    }

    /** Whether the answer has been written, or has begun as a stream. */
    boolean isAnswered() {
        return state == State.ANSWERED;
    }

    /** The stream, while it is open. */
    @Nullable
    EventStream stream() {
        return stream;
    }
}
