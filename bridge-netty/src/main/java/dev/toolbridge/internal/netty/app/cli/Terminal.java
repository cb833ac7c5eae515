package dev.toolbridge.internal.netty.app.cli;

import java.util.Locale;
import java.util.regex.Pattern;

/** Makes text safe to show in a terminal. */
final class Terminal {
    private static final Pattern CONTROL = Pattern.compile("[\\p{Cc}\\p{Zl}\\p{Zp}&&[^\\t]]");

    private Terminal() {}

    /** Other people's text must not start a line of its own or steer the terminal. */
    static String printable(String text) {
        return CONTROL.matcher(text)
                .replaceAll(found -> String.format(
                        Locale.ROOT, "\\\\u%04x", (int) found.group().charAt(0)));
    }
}
