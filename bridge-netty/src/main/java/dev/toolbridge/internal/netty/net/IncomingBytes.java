package dev.toolbridge.internal.netty.net;

import dev.toolbridge.internal.core.memory.InsufficientMemoryException;
import dev.toolbridge.internal.core.memory.Reservation;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.util.ReferenceCountUtil;

/** Reserves the bytes of the WebSocket message that is arriving, which Netty's decoders gather out of our sight. */
final class IncomingBytes extends ChannelInboundHandlerAdapter {
    private final Reservation memory;
    private long gathered;

    IncomingBytes(Reservation memory) {
        this.memory = memory;
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
        gathered += message instanceof ByteBuf bytes ? bytes.readableBytes() : 0;
        try {
            memory.resize(ByteCollector.peakBytes(gathered));
        } catch (InsufficientMemoryException e) {
            ReferenceCountUtil.release(message);
            context.fireExceptionCaught(e);
            return;
        }
        context.fireChannelRead(message);
    }

    /** Forgets {@code bytes} that have left the decoders. */
    void consumed(long bytes) {
        gathered = Math.max(0, gathered - bytes);
        memory.resize(ByteCollector.peakBytes(gathered));
    }

    @Override
    public void handlerRemoved(ChannelHandlerContext context) {
        memory.close();
    }
}
