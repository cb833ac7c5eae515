package dev.toolbridge.internal.core.json;

import dev.toolbridge.internal.core.memory.Reservation;
import java.io.OutputStream;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.util.ByteArrayBuilder;
import tools.jackson.databind.JsonNode;

/** Gathers output that, once it is large, is reserved while it is written. Whoever keeps the bytes reserves them anew. */
final class MeteredBuffer extends OutputStream {
    /** The pieces, and then the array that they are joined in. */
    private static final int COPIES = 2;

    private final ByteArrayBuilder bytes = new ByteArrayBuilder(256);
    private @Nullable Reservation memory;

    static byte[] write(JsonNode value) {
        MeteredBuffer out = new MeteredBuffer();
        try {
            Json.write(value, out);
            return out.bytes.toByteArray();
        } finally {
            if (out.memory != null) {
                out.memory.close();
            }
        }
    }

    @Override
    public void write(int oneByte) {
        bytes.write(oneByte);
    }

    @Override
    public void write(byte[] source, int offset, int length) {
        long size = (long) bytes.size() + length;
        if (size > Reservation.INLINE_BYTES) {
            if (memory == null) {
                // A closed meter only guards against parses: an answer that is being sent must not fail half-way.
                Reservation meter = Reservation.current();
                memory = (meter == null || meter.isClosed() ? Reservation.UNLIMITED : meter).fork();
            }
            memory.resize(COPIES * size);
        }
        bytes.write(source, offset, length);
    }
}
