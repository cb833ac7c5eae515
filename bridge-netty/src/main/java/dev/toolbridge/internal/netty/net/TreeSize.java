package dev.toolbridge.internal.netty.net;

/** Estimates the heap that parsing JSON takes, which is from once to fifty times its size. */
final class TreeSize {
    private static final int OBJECT_BYTES = 160;
    private static final int ARRAY_BYTES = 80;
    private static final int MEMBER_BYTES = 40;
    private static final int ELEMENT_BYTES = 24;
    private static final int STRING_BYTES = 56;
    /** The parser gathers a string as UTF-16, and copies it twice on the way out. */
    private static final int COPIES_OF_A_STRING = 3;

    private TreeSize() {}

    static long of(byte[] json, int offset, int length) {
        long bytes = length;
        long longestString = 0;
        int end = offset + length;
        for (int i = offset; i < end; i++) {
            switch (json[i]) {
                case '{' -> bytes += OBJECT_BYTES;
                case '[' -> bytes += ARRAY_BYTES;
                case ':' -> bytes += MEMBER_BYTES;
                case ',' -> bytes += ELEMENT_BYTES;
                case '"' -> {
                    int start = i++;
                    while (i < end && json[i] != '"') {
                        i += json[i] == '\\' ? 2 : 1;
                    }
                    longestString = Math.max(longestString, i - start);
                    // Names are shared between objects.
                    bytes += i + 1 < end && json[i + 1] == ':' ? 0 : STRING_BYTES;
                }
                default -> {}
            }
        }
        return bytes + COPIES_OF_A_STRING * longestString;
    }
}
