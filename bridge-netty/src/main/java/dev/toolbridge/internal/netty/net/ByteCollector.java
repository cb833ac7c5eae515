package dev.toolbridge.internal.netty.net;

import io.netty.buffer.ByteBuf;
import java.util.Arrays;

/** Gathers the pieces of one message on the heap, so that no network buffer outlives its read. */
public final class ByteCollector {
    private static final byte[] EMPTY = {};

    private byte[] bytes = EMPTY;
    private int size;

    public int size() {
        return size;
    }

    /** What to reserve for gathering {@code size} bytes: growing takes a larger copy. */
    public static long peakBytes(long size) {
        return 2 * size;
    }

    public void add(ByteBuf piece) {
        add(piece, piece.readerIndex(), piece.readableBytes());
    }

    public void add(ByteBuf source, int index, int length) {
        makeRoom(length);
        source.getBytes(index, bytes, size, length);
        size += length;
    }

    public void add(byte[] source, int offset, int length) {
        makeRoom(length);
        System.arraycopy(source, offset, bytes, size, length);
        size += length;
    }

    private void makeRoom(int more) {
        if (size + more > bytes.length) {
            bytes = Arrays.copyOf(bytes, Math.max(size + more, size + (size >> 1)));
        }
    }

    /** Drops all but the first and the last {@code length} bytes. */
    public void keepEnds(int length) {
        byte[] ends = Arrays.copyOf(bytes, 2 * length);
        System.arraycopy(bytes, size - length, ends, length, length);
        bytes = ends;
        size = ends.length;
    }

    /** Returns what was gathered and starts afresh. */
    public byte[] take() {
        byte[] taken = size == bytes.length ? bytes : Arrays.copyOf(bytes, size);
        clear();
        return taken;
    }

    public void clear() {
        bytes = EMPTY;
        size = 0;
    }
}
