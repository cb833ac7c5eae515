package dev.toolbridge.internal.core.text;

/** Shortens someone else's text for a message or a log line. */
public final class Excerpt {
    private static final int MAX_LENGTH = 200;

    private Excerpt() {}

    public static String of(String text) {
        return of(text, MAX_LENGTH);
    }

    /** At most {@code maxLength} chars and an ellipsis, never ending in half a surrogate pair. */
    public static String of(String text, int maxLength) {
        if (text.length() <= maxLength) {
            return text;
        }
        int end = Character.isHighSurrogate(text.charAt(maxLength - 1)) ? maxLength - 1 : maxLength;
        return text.substring(0, end) + "...";
    }
}
