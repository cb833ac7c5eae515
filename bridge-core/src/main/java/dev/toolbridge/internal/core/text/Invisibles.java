package dev.toolbridge.internal.core.text;

import java.util.Locale;
import java.util.Optional;

/** Characters that look like a space or like nothing. Text that is pasted from a web page or a chat brings them along. */
public final class Invisibles {
    private Invisibles() {}

    public static boolean isInvisible(int codePoint) {
        return switch (Character.getType(codePoint)) {
            case Character.SPACE_SEPARATOR -> codePoint != ' ';
            case Character.FORMAT, Character.LINE_SEPARATOR, Character.PARAGRAPH_SEPARATOR -> true;
            default -> false;
        };
    }

    /** The index of the first, or -1. */
    public static int indexIn(String text) {
        for (int at = 0; at < text.length(); at++) {
            if (isInvisible(text.codePointAt(at))) {
                return at;
            }
        }
        return -1;
    }

    /** The name of the first, such as "a no-break space (U+00A0)". */
    public static Optional<String> nameFirst(String text) {
        int at = indexIn(text);
        return at < 0 ? Optional.empty() : Optional.of(name(text.codePointAt(at)));
    }

    private static String name(int codePoint) {
        String name = codePoint == 0xFEFF
                ? "byte-order mark"
                : Character.getName(codePoint).toLowerCase(Locale.ROOT);
        return String.format(
                Locale.ROOT, "%s %s (U+%04X)", "aeio".indexOf(name.charAt(0)) < 0 ? "a" : "an", name, codePoint);
    }
}
