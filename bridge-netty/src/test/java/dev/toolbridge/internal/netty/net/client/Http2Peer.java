package dev.toolbridge.internal.netty.net.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.handler.codec.http2.DefaultHttp2DataFrame;
import io.netty.handler.codec.http2.DefaultHttp2Headers;
import io.netty.handler.codec.http2.DefaultHttp2HeadersFrame;
import io.netty.handler.codec.http2.Http2Frame;
import io.netty.handler.codec.http2.Http2FrameCodec;
import io.netty.handler.codec.http2.Http2FrameCodecBuilder;
import io.netty.handler.codec.http2.Http2HeadersFrame;
import io.netty.handler.codec.http2.Http2ResetFrame;
import io.netty.handler.codec.http2.Http2Settings;
import io.netty.handler.codec.http2.Http2StreamFrame;
import io.netty.util.ReferenceCountUtil;
import java.util.ArrayList;
import java.util.List;

/** The server's end of one of an {@link InMemoryOrigin}'s connections. Bytes travel only in {@link #exchange}. */
final class Http2Peer {
    final List<Http2HeadersFrame> requests = new ArrayList<>();
    final List<Integer> cancelled = new ArrayList<>();
    final EmbeddedChannel client;
    final EmbeddedChannel server;
    final Http2FrameCodec codec;
    private final InMemoryOrigin origin;

    Http2Peer(InMemoryOrigin origin, Http2Settings settings) {
        this.origin = origin;
        this.client = origin.accept(true);
        this.codec = Http2FrameCodecBuilder.forServer()
                .initialSettings(settings)
                .gracefulShutdownTimeoutMillis(0)
                .build();
        this.server = new EmbeddedChannel(codec, new ChannelInboundHandlerAdapter() {
            @Override
            public void channelRead(ChannelHandlerContext context, Object frame) {
                if (frame instanceof Http2HeadersFrame request) {
                    requests.add(request);
                } else if (frame instanceof Http2ResetFrame reset) {
                    cancelled.add(reset.stream().id());
                }
                ReferenceCountUtil.release(frame);
            }
        });
        exchange();
    }

    void exchange() {
        do {
            carry(client, server);
            carry(server, client);
            client.runPendingTasks();
            origin.loop.runPending();
        } while (!client.outboundMessages().isEmpty()
                || !server.outboundMessages().isEmpty());
    }

    private static void carry(EmbeddedChannel from, EmbeddedChannel to) {
        for (Object bytes = from.readOutbound(); bytes != null; bytes = from.readOutbound()) {
            if (to.isOpen()) {
                to.writeInbound(bytes);
            } else {
                ReferenceCountUtil.release(bytes);
            }
        }
    }

    List<String> paths() {
        return requests.stream()
                .map(request -> request.headers().path().toString())
                .toList();
    }

    void send(Http2Frame frame) {
        server.writeAndFlush(frame);
        exchange();
    }

    void send(int request, Http2StreamFrame frame) {
        send(frame.stream(requests.get(request).stream()));
    }

    void head(int request, String... headers) {
        DefaultHttp2Headers fields = new DefaultHttp2Headers();
        fields.status("200");
        for (int i = 0; i < headers.length; i += 2) {
            fields.set(headers[i], headers[i + 1]);
        }
        send(request, new DefaultHttp2HeadersFrame(fields));
    }

    void data(int request, byte[] bytes, boolean last) {
        send(request, new DefaultHttp2DataFrame(Unpooled.wrappedBuffer(bytes), last));
    }

    /** Answers with the request's path. */
    void answer(int request) {
        head(request);
        data(request, paths().get(request).getBytes(UTF_8), true);
    }

    /** How many bytes the client would take on this stream without being heard from. */
    int window(int request) {
        return codec.connection()
                .remote()
                .flowController()
                .windowSize(
                        codec.connection().stream(requests.get(request).stream().id()));
    }
}
