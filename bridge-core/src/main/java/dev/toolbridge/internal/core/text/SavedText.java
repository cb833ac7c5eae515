package dev.toolbridge.internal.core.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.StandardCharsets;

/** Decodes a text file however an editor or shell saved it. */
public final class SavedText {
    private SavedText() {}

    /**
     * Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark. Legacy code pages cannot be told apart, so
     * they are refused rather than guessed at.
     *
     * @throws IllegalArgumentException naming the line of the first byte that cannot be decoded
     */
    public static String decode(byte[] bytes) {
        return decode(bytes, detect(bytes));
    }

    /** The same for text whose encoding is known. */
    public static String decode(byte[] bytes, Charset charset) {
        CharsetDecoder decoder = charset.newDecoder();
        CharBuffer text = CharBuffer.allocate((int) Math.ceil(bytes.length * (double) decoder.maxCharsPerByte()));
        boolean broken = decoder.decode(ByteBuffer.wrap(bytes), text, true).isError();
        String decoded = text.flip().toString();
        if (broken) {
            long line = decoded.chars().filter(c -> c == '\n').count() + 1;
            throw new IllegalArgumentException(
                    "line " + line + " is not valid " + charset.name() + "; save the file as UTF-8");
        }
        int start = 0;
        while (start < decoded.length() && decoded.charAt(start) == '\uFEFF') {
            start++;
        }
        int end = decoded.length();
        // DOS tools end a file with Ctrl-Z, and some writers pad with NUL.
        while (end > start && (decoded.charAt(end - 1) == 0x1A || decoded.charAt(end - 1) == 0)) {
            end--;
        }
        return decoded.substring(start, end);
    }

    /** Without a mark, the zero bytes around an opening ASCII character give the encoding away. */
    public static Charset detect(byte[] bytes) {
        if (bytes.length < 2) {
            return UTF_8;
        }
        int first = ByteBuffer.wrap(bytes).getShort() & 0xFFFF;
        boolean littleEndian = first == 0xFFFE || (bytes[0] != 0 && bytes[1] == 0);
        if (bytes.length >= 4 && first == 0) {
            return Charset.forName("UTF-32BE");
        }
        if (bytes.length >= 4 && littleEndian && bytes[2] == 0 && bytes[3] == 0) {
            return Charset.forName("UTF-32LE");
        }
        if (littleEndian) {
            return StandardCharsets.UTF_16LE;
        }
        return first == 0xFEFF || bytes[0] == 0 ? StandardCharsets.UTF_16BE : UTF_8;
    }
}
