package dev.toolbridge.internal.core.json;

import java.util.function.IntUnaryOperator;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.StringNode;

/**
 * An estimate of the heap that a JSON tree takes, which is from once to fifty times the size of its text.
 *
 * @param kept for as long as the tree is
 * @param temporary on top of that, while it is parsed
 */
public record TreeSize(long kept, long temporary) {
    static final int OBJECT_BYTES = 160;
    static final int ARRAY_BYTES = 80;
    static final int MEMBER_BYTES = 40;
    static final int ELEMENT_BYTES = 24;
    static final int STRING_BYTES = 56;

    /** A decimal keeps its spelling beside its value. */
    static final int DECIMAL_BYTES = 100;

    /** The parser gathers a string as UTF-16, and copies it on the way out. */
    private static final int COPIES_OF_A_STRING = 3;

    /** A control character is written as a six-character escape. */
    private static final int ESCAPE_BYTES = 6;

    private static final int FIRST_WIDE_UTF8_BYTE = 0xC4;

    static TreeSize of(byte[] utf8, int offset, int length) {
        return scan(i -> utf8[i] & 0xFF, offset, offset + length, true);
    }

    static TreeSize of(String text) {
        return scan(text::charAt, 0, text.length(), false);
    }

    private static TreeSize scan(IntUnaryOperator text, int start, int end, boolean utf8) {
        long bytes = (long) end - start;
        long longestString = 0;
        for (int i = start; i < end; i++) {
            switch (text.applyAsInt(i)) {
                case '{' -> bytes += OBJECT_BYTES;
                case '[' -> bytes += ARRAY_BYTES;
                case ':' -> bytes += MEMBER_BYTES;
                case ',' -> bytes += ELEMENT_BYTES;
                case '.', '-', 'E' -> bytes += DECIMAL_BYTES;
                case 'e' -> bytes += i > start && text.applyAsInt(i - 1) <= '9' ? DECIMAL_BYTES : 0;
                case '"' -> {
                    int opening = i++;
                    long characters = 0;
                    boolean wide = false;
                    for (int c; i < end && (c = text.applyAsInt(i)) != '"'; i++) {
                        if (c == '\\' && ++i < end) {
                            wide |= text.applyAsInt(i) == 'u';
                        }
                        wide |= c >= (utf8 ? FIRST_WIDE_UTF8_BYTE : 0x100);
                        characters += utf8 && (c & 0xC0) == 0x80 ? 0 : 1;
                    }
                    // One character beyond Latin-1 makes Java keep the whole string at two bytes each.
                    long size = Math.max(i - opening, wide ? 2 * characters : 0);
                    longestString = Math.max(longestString, size);
                    bytes += size - (i - opening);
                    // Names are shared between objects.
                    bytes += i + 1 < end && text.applyAsInt(i + 1) == ':' ? 0 : STRING_BYTES;
                }
                default -> {}
            }
        }
        return new TreeSize(bytes, COPIES_OF_A_STRING * longestString);
    }

    /** The same estimate for a tree that exists. */
    public static long weigh(JsonNode value) {
        if (value instanceof StringNode text) {
            return weigh(text.stringValue());
        }
        if (value instanceof WrittenJson written) {
            return written.length();
        }
        if (!value.isContainer()) {
            return value.isBigDecimal() || value.isBigInteger()
                    ? DECIMAL_BYTES + value.asString().length()
                    : 0;
        }
        long bytes = value.isObject() ? OBJECT_BYTES + (long) MEMBER_BYTES * value.size() : ARRAY_BYTES;
        for (String name : value.propertyNames()) {
            bytes += name.length();
        }
        for (JsonNode child : value) {
            bytes += ELEMENT_BYTES + weigh(child);
        }
        return bytes;
    }

    /** What {@code text} takes on the heap or written as JSON, whichever is more. */
    public static long weigh(String text) {
        long written = text.length();
        int seen = 0;
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            seen |= c;
            written += c < ' ' ? ESCAPE_BYTES - 1 : 0;
        }
        return STRING_BYTES + Math.max(written, seen > 0xFF ? 2L * text.length() : 0);
    }
}
