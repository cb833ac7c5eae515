package dev.toolbridge.internal.core.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URLDecoder;

/** Percent-encoding as URLs have it, where "+" is a plus sign and not, as in forms, a space. */
public final class PercentEncoding {
    private PercentEncoding() {}

    /** Throws {@link IllegalArgumentException} for a malformed escape. */
    public static String decode(String text) {
        return URLDecoder.decode(text.replace("+", "%2B"), UTF_8);
    }
}
