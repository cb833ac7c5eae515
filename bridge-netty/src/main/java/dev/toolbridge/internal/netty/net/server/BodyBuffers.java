package dev.toolbridge.internal.netty.net.server;

import dev.toolbridge.internal.core.json.Json;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.CompositeByteBuf;
import java.io.OutputStream;
import java.nio.BufferOverflowException;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** Gathers a body in pooled buffers. A large one takes many, since growing a single buffer would copy it again and again. */
final class BodyBuffers extends OutputStream {
    /** Writing more than this takes long enough to hold up other callers. */
    static final int INLINE_BYTES = 512 * 1024;

    private static final int FIRST_BYTES = 256;
    private static final int PIECE_BYTES = 128 * 1024;

    private final ByteBufAllocator allocator;
    private final int maxBytes;
    private ByteBuf last;
    private @Nullable CompositeByteBuf earlier;

    private BodyBuffers(ByteBufAllocator allocator, int maxBytes) {
        this.maxBytes = maxBytes;
        this.allocator = allocator;
        this.last = allocator.ioBuffer(FIRST_BYTES);
    }

    /** The caller owns the buffer. Null if the body is larger than about {@code maxBytes}. */
    static @Nullable ByteBuf of(JsonNode json, ByteBufAllocator allocator, int maxBytes) {
        BodyBuffers body = new BodyBuffers(allocator, maxBytes);
        try {
            Json.write(json, body);
            return body.whole();
        } catch (RuntimeException e) {
            body.whole().release();
            if (e instanceof BufferOverflowException) {
                return null;
            }
            throw e;
        }
    }

    private ByteBuf whole() {
        return earlier == null ? last : earlier.addComponent(true, last);
    }

    @Override
    public void write(int oneByte) {
        last.writeByte(oneByte);
    }

    @Override
    public void write(byte[] bytes, int offset, int length) {
        if (last.readableBytes() + length > PIECE_BYTES) {
            if (earlier == null) {
                earlier = allocator.compositeDirectBuffer(Integer.MAX_VALUE);
            } else if (earlier.readableBytes() > maxBytes - 3 * PIECE_BYTES) {
                throw new BufferOverflowException();
            }
            ByteBuf full = last;
            last = allocator.ioBuffer(PIECE_BYTES);
            earlier.addComponent(true, full);
        }
        last.writeBytes(bytes, offset, length);
    }
}
