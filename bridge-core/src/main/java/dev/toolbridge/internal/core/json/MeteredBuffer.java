package dev.toolbridge.internal.core.json;

import dev.toolbridge.internal.core.memory.Reservation;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Gathers output that, once it is large, is reserved until this is closed. Whoever keeps the bytes reserves them anew. */
final class MeteredBuffer extends OutputStream {
    /** The pieces, and then the array that they are joined in. */
    private static final int COPIES = 2;

    private static final int PIECE_BYTES = 48;

    @SuppressWarnings("ArrayRecordComponent")
    private record Piece(byte[] bytes, int offset, int length) {}

    private final List<Piece> pieces = new ArrayList<>(1);
    private int size;
    private boolean hasLent;
    private @Nullable Reservation memory;

    int size() {
        return size;
    }

    @Override
    public void write(int oneByte) {
        write(new byte[] {(byte) oneByte}, 0, 1);
    }

    @Override
    public void write(byte[] source, int offset, int length) {
        grow(length);
        pieces.add(new Piece(Arrays.copyOfRange(source, offset, offset + length), 0, length));
    }

    /** The same without a copy, for bytes that do not change. */
    void lend(byte[] source, int offset, int length) {
        grow(length);
        hasLent = true;
        pieces.add(new Piece(source, offset, length));
    }

    private void grow(int length) {
        size = Math.addExact(size, length);
        if (size > Reservation.INLINE_BYTES) {
            if (memory == null) {
                // A closed meter only guards against parses: an answer that is being sent must not fail half-way.
                Reservation meter = Reservation.current();
                memory = (meter == null || meter.isClosed() ? Reservation.UNLIMITED : meter).fork();
            }
            memory.resize((long) COPIES * size + (long) PIECE_BYTES * pieces.size());
        }
    }

    byte[] toByteArray() {
        if (pieces.size() == 1 && !hasLent) {
            return pieces.get(0).bytes();
        }
        ByteBuffer whole = ByteBuffer.allocate(size);
        pieces.forEach(piece -> whole.put(piece.bytes(), piece.offset(), piece.length()));
        return whole.array();
    }

    @Override
    public void close() {
        if (memory != null) {
            memory.close();
        }
    }
}
