package dev.toolbridge.internal.adapters.chat;

import java.util.Base64;
import java.util.regex.Pattern;

/** The ids that hidden messages are stored under: nine letters and digits, the one form that every provider accepts. */
final class HandedIds {
    private static final int LENGTH = 9;
    private static final Pattern FORM = Pattern.compile("[a-zA-Z0-9]{" + LENGTH + "}");

    private HandedIds() {}

    /** An id that is as hard to guess as the first of {@code bytes}. */
    static String from(byte[] bytes) {
        return Base64.getEncoder()
                .encodeToString(bytes)
                .substring(0, LENGTH)
                .replace('+', 'a')
                .replace('/', 'b');
    }

    static boolean mayBeOne(String id) {
        return FORM.matcher(id).matches();
    }
}
